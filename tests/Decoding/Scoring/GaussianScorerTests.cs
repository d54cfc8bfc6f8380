using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Tests.Scoring;

[Trait("Category", "Kernel")]
public class GaussianScorerTests
{
    private const int Block = IAcousticScorer.BlockFrames;

    public static MatrixTheoryData<int, int> WidthsAndDimensions => new([128, 256, 512], [1, 7, 39]);

    [Theory]
    [MemberData(nameof(WidthsAndDimensions))]
    public void Every_vector_width_equals_a_plain_scorer_in_doubles(int bits, int dimension)
    {
        Random random = new(dimension);
        MixtureSet mixtures = random.Mixtures(dimension, [1, 2, 3, 4, 5, 8, 11], spread: 3);
        FrameMatrix frames = random.Frames(Block + 19, dimension, deviation: 3);
        GaussianScorer scorer = new(mixtures, frames, Kernel(bits));
        int[] states = [6, 0, 3, 1, 5, 2, 4];
        float[] scores = new float[states.Length * Block], posteriors = new float[mixtures.LargestSize];

        for (int t = 0; t < frames.Count; t++)
        {
            int first = t - t % Block;
            scorer.Score(first, Math.Min(Block, frames.Count - first), states, scores);
            foreach (var (row, state) in states.Index())
            {
                double[] logs = LogDensities(mixtures, state, frames[t].ToArray());
                double total = logs.Max() + Math.Log(logs.Sum(log => Math.Exp(log - logs.Max())));
                Assert.Equal(total, scores[row * Block + t - first], 1e-5 * (1 + Math.Abs(total)));
                Assert.Equal(logs.Length, scorer.Posteriors(t, state, posteriors));
                Assert.All(logs.Index(), log => Assert.Equal(Math.Exp(log.Item - total), posteriors[log.Index], 1e-3));
            }
        }
    }

    [Fact]
    public void A_frames_score_does_not_depend_on_its_place_in_a_block()
    {
        Random random = new(2);
        GaussianScorer scorer = new(random.Mixtures(39, [6]), random.Frames(Block, 39));
        float[] together = new float[Block], alone = new float[Block];

        scorer.Score(0, Block, [0], together);

        for (int t = 0; t < Block; t++)
        {
            scorer.Score(t, 1, [0], alone);
            Assert.Equal(together[t], alone[0]);
        }
    }

    [Fact]
    public void Tiny_variances_and_far_frames_score_finitely()
    {
        float[] variances = [.. Enumerable.Repeat(1e-12f, 120)], scores = new float[Block];
        MixtureSet mixtures = new(60, [2], [1, 0], new float[120], variances);
        FrameMatrix frames = new(60, [.. new float[60], .. Enumerable.Repeat(1000f, 60)]);

        new GaussianScorer(mixtures, frames).Score(0, 2, [0], scores);

        Assert.Equal(-30 * Math.Log(2 * Math.PI * 1e-12), scores[0], 1e-2);
        Assert.True(float.IsFinite(scores[1]));
    }

    private static GaussianKernel Kernel(int bits) => bits switch
    {
        128 => new GaussianKernel<Lanes128>(),
        256 => new GaussianKernel<Lanes256>(),
        _ => new GaussianKernel<Lanes512>(),
    };

    private static double[] LogDensities(MixtureSet mixtures, int state, float[] frame) =>
    [
        .. Enumerable.Range(mixtures.First(state), mixtures.SizeOf(state)).Select(g => Math.Log(mixtures.Weights[g]) + frame
            .Select((x, i) =>
                MathNet.Numerics.Distributions.Normal.PDFLn(mixtures.Mean(g)[i], Math.Sqrt(mixtures.Variance(g)[i]), x))
            .Sum()),
    ];
}
