using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Compensation.Tests.ModelSpace.MissingData;

public sealed class TabulatedScorerTests
{
    private const double Slope = 0.3;

    // Two states of one band and its delta.
    private static readonly MixtureSet States = new(2, [1, 1], [1, 1], means: [6, 1, 10, -1], variances: [1, 1, 2, 2]);

    private readonly Random _random = new(1);

    [Theory]
    [InlineData(9f, 0.99f, 1f)]
    [InlineData(9f, 0.5f, 1f)]
    [InlineData(8f, 0.05f, 1f)]
    [InlineData(11f, 0f, 0.7f)]
    [InlineData(11f, 0.9f, 0f)]
    public void A_score_is_the_integral_over_the_noise_of_the_density_of_the_speech_that_is_left(float y, float mask, float h)
    {
        // Given n, x = ln(e^y - e^n) and dx/dy = e^(y - x). Where x is far under y, that is better integrated over x.
        double steepness = Slope * 10 / Math.Log(10), centre = y - Math.Log(1 + Math.Pow(mask / (1 - mask), 1 / steepness));
        double Other(double one) => Math.Log(Math.Exp(y) - Math.Exp(one));
        double Joint(int state, double x, double n) =>
            Normal.PDF(States.Mean(state)[0], Math.Sqrt(States.Variance(state)[0]), x)
            / Math.Pow(Math.Cosh(steepness * (n - centre) / 2), 2);
        double Static(int state) => Integrate.GaussLegendre(
            u => (Joint(state, u, Other(u)) + Joint(state, Other(u), u)) * Math.Exp(y - Other(u)), -15, y - Math.Log(2), 256);
        double Delta(int state) =>
            Normal.PDF(States.Mean(state)[1], Math.Sqrt(States.Variance(state)[1]), 0.5) / Normal.PDF(0, Math.Sqrt(2.5), 0.5);
        double Expected(int state) =>
            Math.Log((h * Static(state) / ((Static(0) + Static(1)) / 2) + 1 - h) * (h * mask * Delta(state) + 1 - h * mask));

        float[] scores = Scores(Compensate(new(2, [y, 0.5f]), mask, [h], null));

        Assert.Equal(Expected(0) - Expected(1), scores[0] - scores[IAcousticScorer.BlockFrames], 0.06);
    }

    [Fact]
    public void The_estimated_usefulness_is_the_share_of_cells_that_come_from_their_state()
    {
        // The other cells come from the prior: from either state.
        int[] path = [.. Enumerable.Range(0, 6000).Select(t => t / 5 % 2)];
        FrameMatrix frames = new(2, [.. path.Select(state => _random.NextDouble() < 0.6 ? state : _random.Next(2))
            .SelectMany(state => _random.Sample(States, state, 1).Values.ToArray())]);

        Acoustics result = Compensate(frames, 1, null, new(path.Select((state, t) => new Occupation(t, state, 1)).ToArray(), 0));

        Assert.Equal(0.6, result.Estimates.Single(estimate => estimate.Name == "usefulness").Values[0][0], 0.03);
    }

    [Theory]
    [InlineData(-50f, 0f)]
    [InlineData(-50f, 1f)]
    [InlineData(1e4f, 0f)]
    [InlineData(1e4f, 1f)]
    public void Cells_beyond_the_grid_give_finite_scores(float y, float mask) =>
        Assert.All(Scores(Compensate(new(2, [y, y]), mask, [1], null)), score => Assert.True(float.IsFinite(score)));

    private static Acoustics Compensate(FrameMatrix frames, float mask, float[]? usefulness, Alignment? path) =>
        new MissingDataCompensator(
            new(States, statics: 1), MissingDataForm.Tabulated, deltaWindow: 2, usefulness, new(Slope, SpectrumKind.Power),
            _ => new(new(1, [.. Enumerable.Repeat(mask, frames.Count)])), areMasksGiven: false, isLive: false)
        .Compensate([new(new("u", frames), States)], _ => path)[0];

    private static float[] Scores(Acoustics utterance)
    {
        float[] scores = new float[2 * IAcousticScorer.BlockFrames];
        utterance.Scorer.Score(0, 1, [0, 1], scores);
        return scores;
    }
}
