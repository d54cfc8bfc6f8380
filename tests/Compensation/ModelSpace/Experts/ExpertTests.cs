using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Compensation.ModelSpace.Experts;
using AsrEngine.Compensation.Tests.FeatureSpace;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Estimation;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Compensation.Tests.ModelSpace.Experts;

public sealed class ExpertTests
{
    private const int Width = 6, Block = IAcousticScorer.BlockFrames;

    private static readonly FeatureSubset[] Streams = [new("a", [0, 3]), new("b", [1]), new("c", [2, 4, 5])];

    private readonly Random _random = new(1);

    [Fact]
    public void All_weight_on_the_full_expert_is_ordinary_scoring()
    {
        MixtureSet mixtures = _random.Mixtures(Width, [3, 2]);
        FrameMatrix frames = _random.Frames(21, Width);
        ExpertWeights weights =
            Equal(mixtures, Streams).With([.. Enumerable.Range(0, 16).Select(i => i % 8 == 7 ? 1f : 0)]);

        double[] scores = Scores(Scorer(mixtures, weights, frames), state: 1);

        Assert.Equal(Scores(new GaussianScorer(mixtures, frames), state: 1), scores, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void The_fold_equals_the_sum_over_every_expert()
    {
        MixtureSet mixtures = _random.Mixtures(Width, [1, 5]);
        FrameMatrix frames = _random.Frames(21, Width, deviation: 3);
        ExpertWeights weights =
            Equal(mixtures, Streams).With([.. Enumerable.Range(0, 16).Select(_ => _random.NextSingle())]);
        double Density(int g, int expert, int t, int i) =>
            (expert >> Array.FindIndex(Streams, s => s.Columns.Contains(i)) & 1) == 1
            ? Normal.PDF(mixtures.Mean(g)[i], Math.Sqrt(mixtures.Variance(g)[i]), frames[t][i])
            : Normal.PDF(0, 3, frames[t][i]);
        double OfExpert(int expert, int t) => Enumerable.Range(1, 5)
            .Sum(g => Enumerable.Range(0, Width)
                .Aggregate((double)mixtures.Weights[g], (product, i) => product * Density(g, expert, t, i)));
        ExpertScorer scorer = Scorer(mixtures, weights, frames);

        double[] scores = Scores(scorer, state: 1), fit = scorer.Fits(Staying(1, frames.Count))[4].Likelihoods;

        Assert.All(scores, (score, t) =>
            Assert.Equal(Math.Log(Enumerable.Range(0, 8).Sum(l => weights.Of(1)[l] * OfExpert(l, t))), score, 1e-3));
        Assert.All(
            fit, (ratio, expert) => Assert.Equal(Math.Log(OfExpert(expert, 4) / OfExpert(0, 4)), Math.Log(ratio / fit[0]), 1e-3));
    }

    [Fact]
    public void Single_experts_add_their_posteriors_and_em_brings_in_no_other()
    {
        MixtureSet mixtures = _random.Mixtures(Width, [2, 3, 1], spread: 3);
        FrameMatrix frames = _random.Frames(21, Width, deviation: 3);
        Acoustics[] utterance = [new(new("u", frames), mixtures)];
        double Likelihood(int state, int b, int t) => Enumerable.Range(mixtures.First(state), mixtures.SizeOf(state))
            .Sum(g => Streams[b].Columns.Aggregate((double)mixtures.Weights[g], (product, i) =>
                product * Normal.PDF(mixtures.Mean(g)[i], Math.Sqrt(mixtures.Variance(g)[i]), frames[t][i])));
        double Posterior(int b, int t) => Likelihood(1, b, t) / Enumerable.Range(0, 3).Sum(state => Likelihood(state, b, t));

        Acoustics result = new ExpertCompensator(new(mixtures, Streams), Equal(mixtures, Streams).Single(), adapts: true)
            .Compensate(utterance, _ => Staying(1, frames.Count))[0];

        float[] weights = ((ExpertWeights)result.Estimates[0]).Of(1).ToArray();
        Assert.Equal([1, 2, 4], Enumerable.Range(0, 8).Where(expert => weights[expert] > 0));
        Assert.All(Scores(result.Scorer, state: 1), (score, t) =>
            Assert.Equal(Math.Log(3 * Enumerable.Range(0, 3).Sum(b => weights[1 << b] * Posterior(b, t))), score, 1e-3));
    }

    [Fact]
    public void Streams_hold_each_kind_of_feature_with_its_own_deltas()
    {
        FrontEndOptions frontEnd =
            new() { Kind = FeatureKind.LogMel, MelBands = 3, DeltaOrder = 1, Spectrum = SpectrumKind.Power };
        FrameMatrix logs = _random.Frames(30, 3), rasta = Rasta.Filter(3, 0.98).Map(logs);
        double loudest = Math.Exp(logs.Values.ToArray().Max());
        FrameMatrix roots = logs.Like((t, i) => Math.Cbrt(Math.Exp(logs[t][i]) / loudest));

        FrameMatrix all = FeatureStreams.StageOf("root/plain/rasta", frontEnd).Map(FeatureExtractor.AddDeltas(logs, frontEnd));

        Assert.All([roots, logs, rasta], (FrameMatrix statics, int n) =>
            ToyStereo.AssertClose(FeatureExtractor.AddDeltas(statics, frontEnd), all.Columns(6 * n, 6), 1e-5));
        Assert.All(["plain", "plain/plain", "plain/plp"], text =>
            Assert.Throws<AsrException>(() => FeatureStreams.StageOf(text, frontEnd)));
    }

    [Fact]
    public void Em_never_lowers_the_likelihood_and_finds_the_share_of_spoiled_frames()
    {
        MixtureSet mixtures = new(1, [1], [1], [0], [1]);
        FeatureSubset[] one = [new("all", [0])];
        FrameMatrix frames = new(1, [.. _random.Normals(8000).Select((x, t) => t % 10 < 3 ? 3 * x : x)]);
        ExpertWeights weights = Equal(mixtures, one);
        List<ExpertFit> fits = Scorer(mixtures, weights, frames, one).Fits(Staying(0, frames.Count));
        double LogLikelihood() =>
            fits.Sum(fit => Math.Log(weights.Weights[0] * fit.Likelihoods[0] + weights.Weights[1] * fit.Likelihoods[1]));

        for (int iteration = 0; iteration < 25; iteration++)
        {
            double before = LogLikelihood();
            Statistics statistics = new();
            weights.Accumulate(fits, statistics);
            weights = weights.Update(statistics, tyingFrames: 0);
            Assert.True(LogLikelihood() >= before - 1e-3);
        }

        Assert.Equal(0.70, weights.Trust(0, 0), 0.02);
    }

    [Fact]
    public void Unsupervised_weights_leave_a_spoiled_stream_and_unseen_classes_follow()
    {
        MixtureSet mixtures = _random.Mixtures(Width, [6, 1], spread: 4);
        FrameMatrix frames = _random.Sample(mixtures, 0, 600);
        for (int t = 0; t < frames.Count; t++)
        {
            frames[t][1] = 20 + (float)_random.Normal();
        }

        ExpertCompensator compensator = new(new(mixtures, Streams), Equal(mixtures, Streams), adapts: true);

        var weights =
            (ExpertWeights)compensator.Compensate(
                [new(new("u", frames), mixtures)], _ => Staying(0, frames.Count))[0].Estimates[0];

        Assert.All([0, 1], @class => Assert.True(weights.Trust(@class, 1) < 0.02 && weights.Trust(@class, 0) > 0.9));
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(1e4f)]
    public void Constant_frames_and_far_tails_give_finite_scores(float value)
    {
        MixtureSet mixtures = _random.Mixtures(Width, [2]);
        FrameMatrix frames = new(Width, [.. Enumerable.Repeat(value, 5 * Width)]);
        ExpertCompensator compensator = new(new(mixtures, Streams), Equal(mixtures, Streams), adapts: true);

        var results = compensator.Compensate(
            [new(new("u", frames), mixtures), new(new("empty", new(Width)), mixtures)],
            heard => Staying(0, heard.Features.Vectors.Count));

        Assert.All(Scores(results[0].Scorer, 0), score => Assert.True(double.IsFinite(score)));
    }

    private static ExpertWeights Equal(MixtureSet mixtures, FeatureSubset[] streams) =>
        ExpertWeights.Equal(OneStateUnits.Of(mixtures), streams);

    private static Alignment Staying(int state, int frames) =>
        new(Enumerable.Range(0, frames).Select(t => new Occupation(t, state, 1)).ToArray(), 0);

    // Every background is N(0, 9).
    private static ExpertScorer Scorer(
        MixtureSet mixtures, ExpertWeights weights, FrameMatrix frames, FeatureSubset[]? streams = null) => new(
        new(mixtures, streams ??= Streams), weights, frames,
        [.. streams.Select(stream => stream.Columns.Length)
            .Select(n => new MixtureSet(n, [1], [1], new float[n], [.. Enumerable.Repeat(9f, n)]))]);

    private static double[] Scores(IAcousticScorer scorer, int state)
    {
        float[] scores = new float[Block];
        scorer.Score(0, scorer.FramesReady, [state], scores);
        return [.. scores.Take(scorer.FramesReady)];
    }
}
