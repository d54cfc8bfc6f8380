using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.Tests.ModelSpace.Transforms;

public sealed class RegressionTreeTests
{
    // Silence, two states that lie close, and one far away.
    private static readonly MixtureSet Line = new(1, [1, 1, 1, 1], [1, 1, 1, 1], [0, 10, 13, 40], [1, 1, 1, 1]);

    [Fact]
    public void Each_class_with_enough_frames_undoes_its_own_distortion()
    {
        ClassTransforms found = Estimate([3000, 3000, 3000, 3000]);

        for (int state = 0; state < 4; state++)
        {
            Assert.Equal(1.0 / (1 + state), found.Transforms[found.TransformOf[state]].Matrix[0, 0], 0.03);
        }
    }

    [Fact]
    public void Classes_short_of_frames_share_their_lowest_ancestor_that_has_enough()
    {
        ClassTransforms found = Estimate([60, 30, 30, 0]);

        Assert.Equal(found.TransformOf[1], found.TransformOf[2]);
        Assert.Equal(3, found.Transforms.Length);
    }

    [Fact]
    public void Each_gaussian_is_scored_through_its_own_transform_and_determinant()
    {
        Random random = new(1);
        MixtureSet model = random.Mixtures(2, [5]);
        FrameMatrix frames = random.Frames(40, 2);
        AffineTransform doubling = new(new double[,] { { 2, 0 }, { 1, 2 } }, [0, 1], Math.Log(4));
        AffineTransform same = new(new double[,] { { 1, 0 }, { 0, 1 } }, [0, 0], 0);
        int[] transformOf = [0, 1, 1, 0, 1];
        IAcousticScorer scorer =
            new ClassTransforms([same, doubling], transformOf).Apply(new(new("u", frames), model)).Scorer;
        float[] scores = new float[IAcousticScorer.BlockFrames], posteriors = new float[5], y = frames[35].ToArray();

        scorer.Score(32, 8, [0], scores);
        scorer.Posteriors(35, 0, posteriors);

        double[] densities =
        [
            .. transformOf.Select((which, g) => which == 0
                ? PlainDensity.OfGaussian(model, g, y)
                : 4 * PlainDensity.OfGaussian(model, g, [2 * y[0], y[0] + 2 * y[1] + 1])),
        ];
        Assert.Equal(Math.Log(densities.Sum()), scores[3], 1e-4);
        Assert.All(posteriors, (posterior, g) => Assert.Equal(densities[g] / densities.Sum(), posterior, 1e-4));
    }

    /// <summary>From so many frames of each state, those of state s stretched by 1 + s.</summary>
    private static ClassTransforms Estimate(int[] counts)
    {
        Random random = new(2);
        int[] states = [.. counts.SelectMany((count, state) => Enumerable.Repeat(state, count))];
        FrameMatrix frames = new(1, [.. states.Select(state => (1 + state) * random.Sample(Line, state, 1)[0][0])]);
        Alignment alignment = new(states.Select((state, t) => new Occupation(t, state, 1)).ToArray(), 0);
        RegressionTree tree = new(new(OneStateUnits.Of(Line), 4), 1, new(TransformForm.Full, 1, 25), [1, 1, 1, 1]);
        Statistics statistics = new();
        tree.Accumulate(new(frames, Line, alignment, new GaussianScorer(Line, frames)), statistics);
        return (ClassTransforms)tree.Update(statistics);
    }
}
