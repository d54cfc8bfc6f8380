using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.LinearAlgebra;
using static AsrEngine.Compensation.Tests.Noise.NoisyWorld;

namespace AsrEngine.Compensation.Tests.Noise;

[Trait("Category", "Kernel")]
public class TaylorExpansionTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2.5)]
    public void Means_and_variances_follow_Jacobians_found_by_central_differences(double phase)
    {
        NoisyWorld world = new(phase, gaussians: 19);
        MixtureSet clean = world.Clean, noisy = world.Compensate(world.Noise);

        for (int g = 0; g < clean.GaussianCount; g++)
        {
            Vector<double> x = Vector(clean.Mean(g)) + Vector(world.Noise.Channel), n = Vector(world.Noise.Mean);
            Matrix<double> bySpeech = Jacobian(step => world.Mix(x + step, n));
            Matrix<double> byNoise = Jacobian(step => world.Mix(x, n + step));
            for (int first = 0; first < Dimension; first += Statics)
            {
                AssertClose(first == 0 ? world.Mix(x, n) : bySpeech * Vector(clean.Mean(g)[first..]), noisy.Mean(g)[first..]);
                AssertClose(
                    bySpeech.PointwisePower(2) * Vector(clean.Variance(g)[first..])
                        + byNoise.PointwisePower(2) * Vector(world.Noise.Variance.AsSpan(first)),
                    noisy.Variance(g)[first..]);
            }
        }
    }

    [Theory]
    [InlineData(-100)]
    [InlineData(100)]
    public void Faint_noise_leaves_the_model_and_dominant_noise_replaces_it(float gain)
    {
        NoisyWorld world = new(phase: 1);
        NoiseModel noise = new(
            [.. world.Geometry.UnitGain.Select(unit => unit * gain)], world.Noise.Variance, new float[Statics]);

        MixtureSet noisy = world.Compensate(noise);

        for (int i = 0; i < noisy.Means.Length; i++)
        {
            int d = i % Dimension;
            Assert.Equal(gain < 0 ? world.Clean.Means[i] : d < Statics ? noise.Mean[d] : 0, noisy.Means[i], 2e-3f);
            Assert.Equal(gain < 0 ? world.Clean.Variances[i] : noise.Variance[d], noisy.Variances[i], 1e-4f);
        }
    }

    [Theory]
    [InlineData(SpectrumKind.Power, 0, 1)]
    [InlineData(SpectrumKind.Power, 1, 0.5)]
    [InlineData(SpectrumKind.Magnitude, 0, 2)]
    [InlineData(SpectrumKind.Magnitude, 1, 1)]
    public void Phase_0_adds_powers_and_phase_1_adds_magnitudes(SpectrumKind spectrum, float phase, double exponent)
    {
        static double Added(double u, double exponent) => Math.Log(1 + Math.Exp(exponent * u)) / exponent;
        for (float u = -30; u < 30; u += 0.37f)
        {
            var (offset, share, curvature) = new Mismatch(spectrum, phase).At(Vector512.Create(u));

            double below = Added(u - 1e-3, exponent), at = Added(u, exponent), above = Added(u + 1e-3, exponent);
            Assert.Equal(at, offset[0], 1e-5);
            Assert.Equal((above - below) / 2e-3, share[0], 1e-5);
            Assert.Equal((above - 2 * at + below) / 1e-6, curvature[0], 1e-4);
        }
    }

    [Fact]
    public void The_second_order_mean_is_nearer_to_Monte_Carlo_than_the_first()
    {
        NoisyWorld first = new(gaussians: 1), second = new(gaussians: 1, isSecondOrder: true);
        float[] variances = [.. Enumerable.Range(0, Dimension).Select(i => 0.4f * first.Geometry.SquaredLengths[i % Statics])];
        MixtureSet clean = first.Clean.With([.. first.Noise.Mean, .. new float[26]], variances);
        NoiseModel noise = new(first.Noise.Mean, variances, new float[Statics]);
        Vector<double> Draw() =>
            Vector(noise.Mean).MapIndexed((i, mean) => mean + Math.Sqrt(variances[i]) * first.Random.Normal());

        Vector<double> sampled = Enumerable.Range(0, 5000).Select(_ => first.Mix(Draw(), Draw()))
            .Aggregate((a, b) => a + b) / 5000;

        double Miss(NoisyWorld world) => Math.Abs(sampled[0] - world.Compensate(noise, clean).Mean(0)[0]);
        Assert.True(Miss(second) < Miss(first) / 5, $"{Miss(second)} against {Miss(first)}");
    }

    [Fact]
    public void Spread_gives_deltas_the_variance_that_a_wavering_share_of_noise_does()
    {
        // At equal levels the share is 1/2. Here it is 1/2 plus or minus 1/4, a variance that is a quarter of its limit.
        NoisyWorld world = new(gaussians: 1, spread: 0.25f);
        MixtureSet clean = world.Clean.With([.. world.Noise.Mean, .. new float[26]], [.. world.Clean.Variances]);

        MixtureSet noisy = world.Compensate(world.Noise with { Channel = new float[Statics] }, clean);

        for (int i = 0; i < Dimension; i++)
        {
            double[] shares = i < Statics ? [0.5] : [0.25, 0.75];
            double expected = shares.Average(f => (1 - f) * (1 - f) * clean.Variances[i] + f * f * world.Noise.Variance[i]);
            Assert.Equal(expected, noisy.Variances[i], 1e-3);
        }
    }

    private static Matrix<double> Jacobian(Func<Vector<double>, Vector<double>> function) =>
        Matrix<double>.Build.DenseOfColumnVectors(Matrix<double>.Build.DenseDiagonal(Statics, 1e-5).EnumerateColumns()
            .Select(step => (function(step) - function(-step)) / 2e-5));

    private static void AssertClose(Vector<double> expected, ReadOnlySpan<float> actual) =>
        Assert.InRange((expected - Vector(actual)).AbsoluteMaximum(), 0, 2e-3);
}
