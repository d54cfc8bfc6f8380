using AsrEngine.Compensation.FeatureSpace.Artificial;
using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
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

        FrameMatrix x = ParameterGeneration.Generate(alignment, acoustics.Scorer, states, new() { Cepstra = 1, DeltaOrder = 1 });

        ToyStereo.AssertClose(new(1, [2, (2 + 8 / 3f) / (1 + 1 / 3f), 8]), x, 1e-5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(1)]
    public void The_twin_lies_between_the_trajectory_and_imms_estimate(double immShare)
    {
        FrontEndOptions frontEnd = new() { Kind = FeatureKind.LogMel, MelBands = 3, DeltaOrder = 1 };
        AcousticModel hmms = new ToySpeech(1).Model;
        UtteranceFeatures noisy = new("u", _random.Frames(26, 6));
        Alignment alignment = new(Enumerable.Range(0, 26).Select(t => new Occupation(t, t / 2, 1)).ToArray(), 0);
        Acoustics acoustics = new(noisy, hmms.Mixtures);
        FrameMatrix generated = ParameterGeneration.Generate(alignment, acoustics.Scorer, hmms.Mixtures, frontEnd);
        FrameMatrix cleaned = ImmMethod.DefaultStage(hmms, frontEnd).Map(noisy.Vectors.Columns(0, 3));

        FrameMatrix twin = new ArtificialStereo(hmms, frontEnd, immShare).TwinOf(acoustics, () => alignment)!.Vectors;

        FrameMatrix blend = cleaned.Like((t, i) => immShare * cleaned[t][i] + (1 - immShare) * generated[t][i]);
        ToyStereo.AssertClose(FeatureExtractor.AddDeltas(blend, frontEnd), twin, 1e-5);
    }
}
