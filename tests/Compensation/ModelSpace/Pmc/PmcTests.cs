using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Pmc;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.ModelSpace.Pmc;

public sealed class PmcTests
{
    private const int Statics = 5;

    private static readonly FrontEndOptions FrontEnd = new() { Cepstra = Statics, MelBands = 8, DeltaOrder = 1, Lifter = 0 };
    private static readonly CepstralTransform Dct = new(FrontEnd);

    private readonly Random _random = new(1);

    [Theory]
    [InlineData("LogNormal", 0.5, 0.728, 0.088, 0.001)]
    [InlineData("LogNormal", 2, 0.398, 3.61, 0.005)]
    [InlineData("LogAdd", 2, 0.693, 4, 0.001)]
    [InlineData("DataDriven", 0.5, 0.730, 0.080, 0.003)]
    [InlineData("DataDriven", 2, 1.15, 1.51, 0.04)]
    public void One_band_of_equal_speech_and_noise_has_the_known_moments(
        string form, float deviation, double mean, double variance, double tolerance)
    {
        FrontEndOptions band = new() { Kind = FeatureKind.LogMel, MelBands = 1, DeltaOrder = 0, Spectrum = SpectrumKind.Power };
        MixtureSet speech = new(1, [1], [1], [0], [deviation * deviation]);

        MixtureSet sum = Combine(speech, new([0], [deviation * deviation / 4], [0]), form, band, phase: 0);

        Assert.Equal(mean, sum.Means[0], tolerance);
        Assert.Equal(variance, sum.Variances[0], tolerance);
    }

    [Theory]
    [InlineData("LogNormal")]
    [InlineData("LogAdd")]
    [InlineData("DataDriven")]
    public void Negligible_noise_leaves_only_the_channel(string form)
    {
        MixtureSet speech = _random.Mixtures(2 * Statics, [3, 17]);
        NoiseModel noise = NoiseAt(-100);

        MixtureSet sum = Combine(speech, noise, form, samples: 20);

        Assert.All(sum.Means.ToArray(), (mean, i) => Assert.Equal(
            speech.Means[i] + noise.Channel.ElementAtOrDefault(i % (2 * Statics)), mean, 1e-3));
        Assert.All(sum.Variances.ToArray(), (variance, i) => Assert.Equal(speech.Variances[i], variance, 1e-3));
    }

    [Theory]
    [InlineData("LogNormal")]
    [InlineData("DataDriven")]
    public void Dominant_noise_returns_the_noise(string form)
    {
        NoiseModel noise = NoiseAt(40);

        MixtureSet sum = Combine(_random.Mixtures(2 * Statics, [1]), noise, form, samples: 20);

        Assert.All(sum.Means.ToArray(), (mean, i) => Assert.Equal(noise.Mean.ElementAtOrDefault(i), mean, 1e-3));
        Assert.All(sum.Variances.ToArray(), (variance, i) => Assert.Equal(noise.Variance[i], variance, 1e-3));
    }

    [Theory]
    [InlineData("LogNormal", 1, 0.15)]
    [InlineData("LogNormal", 0, 0.2)]
    [InlineData("DataDriven", 1, 0.06)]
    [InlineData("DataDriven", 0, 0.06)]
    public void Narrow_gaussians_have_the_moments_of_mixed_samples(string form, int phase, double tolerance)
    {
        MixtureSet speech =
            new(2 * Statics, [1], [1], _random.Normals(2 * Statics, 0.5), [.. Enumerable.Repeat(0.06f, 2 * Statics)]);
        NoiseModel noise =
            new(_random.Normals(Statics, 0.5), [.. Enumerable.Repeat(0.04f, 2 * Statics)], _random.Normals(Statics, 0.3));
        MixtureSet background = new(2 * Statics, [1], [1], [.. noise.Mean, .. new float[Statics]], noise.Variance);
        double[][] mixed =
        [
            .. Enumerable.Range(0, 5000).Select(_ => Mix(
                _random.Sample(speech, 0, 1)[0].ToArray(), _random.Sample(background, 0, 1)[0].ToArray(), noise.Channel,
                    power: 2 - phase)),
        ];

        MixtureSet sum = Combine(speech, noise, form, phase: phase);

        for (int i = 0; i < 2 * Statics; i++)
        {
            var (mean, variance) = mixed.Select(sample => sample[i]).MeanVariance();
            Assert.Equal(mean, sum.Means[i], tolerance * Math.Sqrt(variance));
            Assert.Equal(1, sum.Variances[i] / variance, i < Statics ? tolerance : 2 * tolerance);
        }
    }

    [Fact]
    public void Deltas_can_be_left_alone()
    {
        MixtureSet speech = _random.Mixtures(2 * Statics, [1]);

        MixtureSet sum = Combine(speech, NoiseAt(1), "LogNormal", deltas: false);

        Assert.NotEqual(speech.Means[0], sum.Means[0]);
        Assert.Equal(speech.Means[Statics..], sum.Means[Statics..]);
        Assert.Equal(speech.Variances[Statics..], sum.Variances[Statics..]);
    }

    /// <summary>Adds a power of the magnitudes, and finds the deltas by following speech and noise for a short time.</summary>
    private static double[] Mix(float[] speech, float[] noise, float[] channel, int power)
    {
        const double Step = 1e-4;
        Matrix<double> forward = Matrix<double>.Build.DenseOfArray(Dct.Forward);
        Matrix<double> inverse = Matrix<double>.Build.DenseOfArray(Dct.Inverse);
        Vector<double> Linear(float[] frame, float[] shift, double time) =>
            (power * inverse * Vector<double>.Build.Dense(Statics, i => (double)frame[i] + shift[i] + time * frame[Statics + i]))
                .PointwiseExp();
        Vector<double> At(double time) =>
            forward * (Linear(speech, channel, time) + Linear(noise, new float[Statics], time)).PointwiseLog() / power;
        return [.. At(0), .. (At(Step) - At(0)) / Step];
    }

    private static MixtureSet Combine(
        MixtureSet speech, NoiseModel noise, string form,
        FrontEndOptions? frontEnd = null, int phase = 1, int samples = 10_000, bool deltas = true)
    {
        VtsSettings estimation = VtsSettings.Of(MethodSettings.Defaults) with { Phase = phase, Order = 1, Spread = 0 };
        NoiseGeometry geometry = estimation.GeometryOf(frontEnd ?? FrontEnd);
        PmcModel pmc = new(speech, geometry, Enum.Parse<PmcForm>(form), samples)
        {
            CompensatesDeltas = deltas,
        };
        return pmc.AddNoise(noise, new(geometry));
    }

    /// <summary>A noise with this log energy in every band.</summary>
    private NoiseModel NoiseAt(float level) => new(
        [level * Dct.Bands * (float)Dct.Forward[0, 0], .. new float[Statics - 1]],
        [.. Enumerable.Range(0, 2 * Statics).Select(i => 0.2f + i / 10f)],
        _random.Normals(Statics));
}
