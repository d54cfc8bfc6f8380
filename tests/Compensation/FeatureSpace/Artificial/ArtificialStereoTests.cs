using AsrEngine.Compensation.FeatureSpace.Artificial;
using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Artificial;

public sealed class ArtificialStereoTests
{
    private readonly Random _random = new(1);

    [Theory]
    [InlineData(1, 2, 2)]
    [InlineData(3, 2, 2)]
    [InlineData(40, 2, 2)]
    [InlineData(40, 3, 1)]
    [InlineData(40, 0, 2)]
    public void Means_that_are_a_trajectorys_own_vectors_give_it_back(int frames, int order, int window)
    {
        FrontEndOptions frontEnd = new() { Cepstra = 2, DeltaOrder = order, DeltaWindow = window };
        FrameMatrix x = _random.Frames(frames, 2), means = FeatureExtractor.AddDeltas(x, frontEnd);
        FrameMatrix precisions = means.Like((_, i) => (0.1 + _random.NextDouble()) * (i < 2 ? 1 : 30));

        ToyStereo.AssertClose(
            x, ParameterGeneration.Solve(precisions, means.Like((t, i) => means[t][i] * precisions[t][i]), frontEnd), 1e-4);
    }

    [Fact]
    public void The_banded_solve_equals_dense_weighted_least_squares()
    {
        const int Frames = 25;
        FrontEndOptions frontEnd = new() { Cepstra = 1 };
        Matrix<double> w = Matrix<double>.Build.Dense(3 * Frames, Frames, (row, s) =>
            FeatureExtractor.AddDeltas(new FrameMatrix(1, Frames).Like((t, _) => t == s ? 1 : 0), frontEnd).Values[row]);
        FrameMatrix pulls = _random.Frames(Frames, 3);
        FrameMatrix precisions = pulls.Like((_, i) => (0.1 + _random.NextDouble()) * (1 + 20 * i));
        Vector<double> expected =
            (w.Transpose() * Matrix<double>.Build.DenseDiagonal(3 * Frames, 3 * Frames, n => precisions.Values[n]) * w)
            .Solve(w.Transpose() * Vector<double>.Build.Dense(3 * Frames, n => pulls.Values[n]));

        FrameMatrix actual = ParameterGeneration.Solve(precisions, pulls, frontEnd);

        ToyStereo.AssertClose(actual.Like((t, _) => expected[t]), actual, 1e-5);
    }

    [Fact]
    public void With_no_trust_in_the_deltas_each_frame_is_its_precision_weighted_mean()
    {
        MixtureSet states = new(2, [1, 1], [1, 1], means: [2, 5, 8, -5], variances: [1, 1e12f, 3, 1e12f]);
        Alignment alignment = new(new Occupation[] { new(0, 0, 1), new(1, 0, 0.5f), new(1, 1, 0.5f), new(2, 1, 1) }, 0);
        Acoustics acoustics = new(new("u", new(2, 3)), states);

        var (x, _) = ParameterGeneration.Generate(alignment, acoustics.Scorer, states, new() { Cepstra = 1, DeltaOrder = 1 });

        ToyStereo.AssertClose(new(1, [2, (2 + 8 / 3f) / (1 + 1 / 3f), 8]), x, 1e-5);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(1.0)]
    [InlineData(null)]
    public void The_twin_blends_the_trajectory_with_imms_estimate_by_a_share_or_by_their_precisions(double? immShare)
    {
        FrontEndOptions frontEnd = new() { Kind = FeatureKind.LogMel, MelBands = 3, DeltaOrder = 1 };
        AcousticModel hmms = new ToySpeech(1).Model;
        UtteranceFeatures noisy = new("u", _random.Frames(26, 6));
        Alignment alignment = new(Enumerable.Range(0, 26).Select(t => new Occupation(t, t / 2, 1)).ToArray(), 0);
        Acoustics acoustics = new(noisy, hmms.Mixtures);
        var (generated, precisions) = ParameterGeneration.Generate(alignment, acoustics.Scorer, hmms.Mixtures, frontEnd);
        ImmFilter filter = ImmMethod.DefaultStage(hmms, frontEnd).NewFilter();
        FrameMatrix cleaned = new(3, 26), variances = new(3, 26);
        for (int t = 0; t < 26; t++)
        {
            filter.Step(noisy.Vectors[t][..3], cleaned[t]);
            filter.SpeechVariance.CopyTo(variances[t]);
        }

        FrameMatrix twin = new ArtificialStereo(hmms, frontEnd, immShare, realignments: 0).TwinOf(acoustics, _ => alignment)!;

        // With no share it is the mode of the product of two Gaussians.
        FrameMatrix blend = cleaned.Like((t, i) => immShare * cleaned[t][i] + (1 - immShare) * generated[t][i]
            ?? (cleaned[t][i] + variances[t][i] * precisions[t][i] * generated[t][i]) / (1 + variances[t][i] * precisions[t][i]));
        ToyStereo.AssertClose(FeatureExtractor.AddDeltas(blend, frontEnd), twin, 1e-5);
    }

    [Fact]
    public void Each_realignment_raises_the_trajectorys_likelihood_under_the_clean_model()
    {
        // In this model any state may follow any other, so the sum over all paths is a sum in each frame.
        FrontEndOptions frontEnd = new() { Kind = FeatureKind.LogMel, MelBands = 3, DeltaOrder = 1 };
        AcousticModel hmms = new ToySpeech(1).Model;
        MixtureSet clean = hmms.Mixtures;
        Acoustics noisy = new(new("u", _random.Frames(26, 6)), clean);
        double[] Densities(float[] x) =>
        [
            .. Enumerable.Range(0, clean.Count).Select(state => Enumerable.Range(clean.First(state), clean.SizeOf(state))
                .Sum(g => clean.Weights[g] * Math.Exp(
                    x.Select((value, i) => Normal.PDFLn(clean.Mean(g)[i], Math.Sqrt(clean.Variance(g)[i]), value)).Sum()))),
        ];
        double[][] Of(FrameMatrix vectors) => [.. vectors.Values.ToArray().Chunk(6).Select(Densities)];
        Alignment Align(Acoustics each) => new(
            Of(each.Features.Vectors)
                .SelectMany((row, t) => row.Select((density, state) => new Occupation(t, state, (float)(density / row.Sum()))))
                .ToArray(),
            0);

        double[] likelihoods = [.. Enumerable.Range(0, 4).Select(realignments =>
            Of(new ArtificialStereo(hmms, frontEnd, 0, realignments).TwinOf(noisy, Align)!).Sum(row => Math.Log(row.Sum())))];

        Assert.All(likelihoods.Zip(likelihoods[1..]), step => Assert.True(step.Second > step.First));
    }
}
