using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.Tests.Noise;

public class CleanModelTests
{
    private const int Block = IAcousticScorer.BlockFrames;

    private static readonly int[] Sizes = [1, 3, 16, 17, 2, 2, 2, 40, 9, 5, 12, 1];

    private readonly NoisyWorld _world = new(gaussians: Sizes.Sum());
    private readonly MixtureSet _clean;
    private readonly FrameMatrix _frames;

    public CleanModelTests()
    {
        _clean = _world.Random.Mixtures(NoisyWorld.Dimension, Sizes).With([.. _world.Clean.Means], [.. _world.Clean.Variances]);
        _frames = _world.Random.Frames(Block, NoisyWorld.Dimension);
    }

    [Fact]
    public void States_made_on_demand_score_exactly_as_the_whole_model_does_whatever_the_order_the_other_noises_and_the_thread()
    {
        // Five noises are more than the ring holds, so states are lost and made again.
        (Acoustics Lazy, Acoustics Eager)[] noises = [.. Enumerable.Range(0, 5).Select(_ => Both())];
        List<(float[] Expected, float[] Actual)> results = [];
        void Compare()
        {
            for (int i = 0; i < 400; i++)
            {
                var ((lazy, eager), state) = (noises[_world.Random.Next(noises.Length)], _world.Random.Next(Sizes.Length));
                results.Add((Scores(eager.Scorer, state), Scores(lazy.Scorer, state)));
            }
        }

        Compare();
        Thread other = new(Compare);
        other.Start();
        other.Join();
        Compare();

        Assert.All(results, result => Assert.Equal(result.Expected, result.Actual));
    }

    [Fact]
    public void Gaussians_made_on_demand_are_those_of_the_whole_model_one_by_one_and_all_together()
    {
        var (lazy, eager) = Both();

        Assert.All(Enumerable.Range(0, _clean.GaussianCount).Reverse(), g =>
        {
            Assert.Equal(eager.Gaussians.Mean(g), lazy.Gaussians.Mean(g));
            Assert.Equal(eager.Gaussians.Variance(g), lazy.Gaussians.Variance(g));
        });
        Assert.Equal(eager.Gaussians.Means, lazy.Gaussians.Means);
        Assert.Equal(eager.Gaussians.Variances, lazy.Gaussians.Variances);
    }

    [Fact]
    public void A_scorer_computes_only_the_states_that_it_is_asked_for_and_each_once()
    {
        List<(int First, int Count)> asked = [];
        MixtureSet derived = _clean.Derive((first, count, means, variances) =>
        {
            asked.Add((first, count));
            means.Clear();
            variances.Fill(1);
        });
        GaussianScorer scorer = new(derived, _frames);

        Array.ForEach([2, 6, 2, 6], state => Scores(scorer, state));

        Assert.Equal([(_clean.First(2), 16), (_clean.First(6), 2)], asked);
    }

    /// <summary>A state's scores, and then its posteriors at one frame.</summary>
    private static float[] Scores(IAcousticScorer scorer, int state)
    {
        float[] values = new float[Block + Sizes[state]];
        scorer.Score(0, Block, [state], values);
        scorer.Posteriors(7, state, values.AsSpan(Block));
        return values;
    }

    private (Acoustics Lazy, Acoustics Eager) Both()
    {
        Acoustics utterance = new(new UtteranceFeatures("", _frames), _clean);
        NoiseModel noise = _world.Noise with { Mean = _world.Spectrum(1) };
        return (
            new CleanModel(_clean).InNoise(utterance, noise, new(_world.Geometry)),
            utterance.With(_world.Compensate(noise, _clean)));
    }
}
