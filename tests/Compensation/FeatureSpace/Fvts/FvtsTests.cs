using AsrEngine.Compensation.FeatureSpace.Fvts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Fvts;

public sealed class FvtsTests
{
    // The lifter makes G unsymmetric.
    private static readonly NoiseGeometry Geometry =
        new(new() { Cepstra = 3, MelBands = 5, DeltaOrder = 1, Lifter = 4, Spectrum = SpectrumKind.Power }, phase: 0);

    private readonly Random _random = new(1);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void With_negligible_noise_it_removes_just_the_channel(int order)
    {
        FrameMatrix y = _random.Frames(40, 6), x = new(6, 40);
        NoiseModel noise = new([.. Geometry.UnitGain.Select(gain => -50 * gain)], [1, 1, 1, 1, 1, 1], [1, -2, 0.5f]);

        new FvtsStage(_random.Mixtures(6, [20]), Geometry, order).Restore(y, noise, x.Values);

        ToyStereo.AssertClose(y.Like((t, i) => y[t][i] - noise.Channel.ElementAtOrDefault(i)), x, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void With_one_Gaussian_it_follows_the_equations(int order)
    {
        MixtureSet gmm = _random.Mixtures(6, [1], spread: 2);
        NoiseModel noise = new([0.5f, -3, 2], [0.3f, 0.4f, 0.5f, 0.6f, 0.7f, 0.8f], new float[3]);
        FrameMatrix y = _random.Frames(1, 6), x = new(6, 1);
        Matrix<double> c = Matrix<double>.Build.DenseOfArray(Geometry.Transform.Forward);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(3);
        Vector<double> ratios = (c.PseudoInverse() * (Part(noise.Mean, 0) - Part(gmm.Mean(0), 0))).PointwiseExp();
        Matrix<double> f = c * Matrix<double>.Build.DenseOfDiagonalVector(ratios / (ratios + 1)) * c.PseudoInverse();
        Matrix<double> g = identity - f;

        new FvtsStage(gmm, Geometry, order).Restore(y, noise, x.Values);

        for (int stream = 0; stream < 2; stream++)
        {
            Vector<double> mean = Part(gmm.Mean(0), stream), variance = Part(gmm.Variance(0), stream);
            Vector<double> error = Part(y[0], stream) - (stream == 0 ? mean + c * (ratios + 1).PointwiseLog() : g * mean);
            Vector<double> spread = g.PointwisePower(2) * variance + f.PointwisePower(2) * Part(noise.Variance, stream);
            Vector<double> expected = mean + (order == 0 ? error : variance.PointwiseMultiply(g.Transpose() * (error / spread)));
            Assert.Equal(0, (expected - Part(x[0], stream)).InfinityNorm(), 1e-3);
        }
    }

    private static Vector<double> Part(ReadOnlySpan<float> values, int stream) =>
        Vector<double>.Build.DenseOfEnumerable(values.Slice(3 * stream, 3).ToArray().Select(value => (double)value));
}
