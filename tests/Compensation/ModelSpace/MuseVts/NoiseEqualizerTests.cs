using System.Runtime.Intrinsics;
using AsrEngine.Compensation.ModelSpace.MuseVts;
using AsrEngine.Compensation.Tests.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static AsrEngine.Compensation.Tests.Noise.NoisyWorld;

namespace AsrEngine.Compensation.Tests.ModelSpace.MuseVts;

[Trait("Category", "Kernel")]
public sealed class NoiseEqualizerTests
{
    private readonly NoisyWorld _world = new(phase: 1, gaussians: 19);

    [Fact]
    public void Each_step_is_that_of_a_kalman_filter_on_jacobians_by_finite_differences()
    {
        FrameMatrix frames = Sample(_world.Clean, Enumerable.Repeat((_world.Noise, 0), 12));
        _world.Noise.Mean.CopyTo(frames[0]);
        MuseVtsCompensator method = new(_world.Clean, _world.Geometry, drift: 0.05, tolerance: 0);
        NoiseEqualizer equalizer = new(frames, _world.Clean, method);
        int path = equalizer.Start();
        equalizer.Extend(ref path, 0, 0);

        for (int t = 1; t < frames.Count; t++)
        {
            NoiseFilter before = equalizer.Filter(path);
            NoiseModel believed = method.NewNoise();
            before.CopyTo(believed);

            float score = equalizer.Extend(ref path, t, 0);

            Vector<double> n = Values(before.Noise), h = Values(before.Channel);
            Vector<double> pn = Values(before.NoiseError + method.Drift), ph = Values(before.ChannelError);
            MixtureSet noisy = _world.Compensate(believed);
            var steps = Enumerable.Range(0, noisy.GaussianCount).Select(m =>
            {
                Vector<double> x = Vector(_world.Clean.Mean(m)) + h;
                Matrix<double> one = Matrix<double>.Build.DenseIdentity(Statics);
                Matrix<double> f = Matrix<double>.Build.DenseOfColumnVectors(one.EnumerateColumns().Select(
                    unit => (_world.Mix(x, n + 1e-5 * unit) - _world.Mix(x, n - 1e-5 * unit)) / 2e-5));
                Matrix<double> g = one - f;
                Vector<double> r = Vector(frames[t]) - _world.Mix(x, n);
                Vector<double> s = Vector(noisy.Variance(m)) + f.Diagonal().PointwisePower(2).PointwiseMultiply(pn)
                    + g.Diagonal().PointwisePower(2).PointwiseMultiply(ph);
                double logDensity = Math.Log(noisy.Weights[m]) + Enumerable.Range(0, Dimension).Sum(i => i < Statics
                    ? Normal.PDFLn(0, Math.Sqrt(s[i]), r[i])
                    : Normal.PDFLn(noisy.Mean(m)[i], Math.Sqrt(noisy.Variance(m)[i]), frames[t][i]));
                return (LogDensity: logDensity, Noise: Kalman(n, pn, f, r, s), Channel: Kalman(h, ph, g, r, s));
            }).ToArray();
            var best = steps.MaxBy(step => step.LogDensity);
            NoiseFilter after = equalizer.Filter(path);
            double total = steps.Sum(step => Math.Exp(step.LogDensity - best.LogDensity));
            Assert.Equal(best.LogDensity + Math.Log(total), score, 0.05);
            AssertNear(best.Noise.Mean, after.Noise);
            AssertNear(best.Noise.Error, after.NoiseError);
            AssertNear(best.Channel.Mean, after.Channel);
            AssertNear(best.Channel.Error, after.ChannelError);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.35)]
    public void A_path_finds_the_channel_and_follows_a_step_in_the_noise(double tolerance)
    {
        // A second state is silence, far below the noise, and takes 30 frames in every 100.
        MixtureSet speech = _world.Clean;
        MixtureSet model = new(
            Dimension, [speech.GaussianCount, 1], [.. speech.Weights, 1],
            [.. speech.Means, .. _world.Geometry.UnitGain.Select(gain => -20 * gain), .. new float[2 * Statics]],
            [.. speech.Variances, .. speech.Variance(0)]);
        NoiseModel first = _world.Noise;
        NoiseModel louder = first with { Mean = [.. first.Mean.Zip(_world.Geometry.UnitGain, (mean, gain) => mean + 2 * gain)] };
        static int State(int t) => t % 100 < 30 ? 1 : 0;
        FrameMatrix frames = Sample(model, Enumerable.Range(0, 800).Select(t => (t < 350 ? first : louder, State(t))));
        NoiseEqualizer equalizer = new(frames, model, new(model, _world.Geometry, drift: 0.06, tolerance));
        int path = equalizer.Start();

        for (int t = 0; t < frames.Count; t++)
        {
            equalizer.Extend(ref path, t, State(t));
            if (t is 329 or 729)
            {
                equalizer.Finish(path);
                Assert.InRange(_world.SpectralDistance((t < 350 ? first : louder).Mean, equalizer.Winning.Mean), 0, 0.6);
                Assert.InRange(_world.SpectralDistance(first.Channel, equalizer.Winning.Channel), 0, 0.3);
            }
        }

        Assert.InRange(equalizer.Winning.Variance.Zip(first.Variance, (found, real) => found / real).Average(), 0.7, 1.4);
    }

    /// <summary>The scalar filter of each unknown, after the information that the other features hold of it.</summary>
    private static (Vector<double> Mean, Vector<double> Error) Kalman(
        Vector<double> mean, Vector<double> error, Matrix<double> jacobian, Vector<double> r, Vector<double> s)
    {
        Vector<double> gain = Vector<double>.Build.Dense(Statics, j =>
            1 / (1 / error[j] + Enumerable.Range(0, Statics).Where(i => i != j).Sum(i => Math.Pow(jacobian[i, j], 2) / s[i])));
        Vector<double> left = 1 - jacobian.Diagonal().PointwisePower(2).PointwiseMultiply(error).PointwiseDivide(s);
        return (mean + gain.PointwiseMultiply(jacobian.Transpose() * r.PointwiseDivide(s)), gain.PointwiseMultiply(left));
    }

    private static Vector<double> Values(Vector512<float> lanes) => Vector<double>.Build.Dense(Statics, i => lanes[i]);

    private static void AssertNear(Vector<double> expected, Vector512<float> actual) =>
        Assert.InRange((expected - Values(actual)).AbsoluteMaximum(), 0, 1e-2);

    /// <summary>For each step, a frame in its noise from a random Gaussian of its state.</summary>
    private FrameMatrix Sample(MixtureSet clean, IEnumerable<(NoiseModel Noise, int State)> steps) => new(Dimension,
    [
        .. steps.SelectMany(step =>
        {
            MixtureSet noisy = _world.Compensate(step.Noise, clean);
            int g = noisy.First(step.State) + _world.Random.Next(noisy.SizeOf(step.State));
            return _world.Random.Normals(Dimension).Select((z, i) => noisy.Mean(g)[i] + z * MathF.Sqrt(noisy.Variance(g)[i]));
        }),
    ]);
}
