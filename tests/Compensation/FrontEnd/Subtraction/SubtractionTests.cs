using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using CsCheck;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.FrontEnd.Subtraction;

public sealed class SubtractionTests
{
    [Theory]
    [InlineData(8000, 0)]
    [InlineData(8000, 1)]
    [InlineData(8000, 129)]
    [InlineData(16000, 5000)]
    [InlineData(44100, 9001)]
    public void Taking_nothing_away_returns_the_waveform(int rate, int length)
    {
        float[] samples = new Random(1).Normals(length, 0.1);

        Waveform result = Enhancer.Enhance(new(samples, rate), Enhancer.Defaults with { Over = 0 });

        Assert.Equal(samples, result.Samples.ToArray(), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Gains_follow_the_rule_and_lie_between_the_floor_and_1() =>
        Gen.Select(Gen.Float[0, 100], Gen.Float[0, 100], Gen.Double[0, 4], Gen.Double[0.01, 1], Gen.Enum<SpectrumKind>()).Sample(
            (level, noise, over, floor, domain) =>
            {
                float[] gain = [0];
                double p = domain == SpectrumKind.Power ? 2 : 1;

                Subtractor.Gains([level], [noise], new(over, floor, domain), gain);

                double left = Math.Pow(level, p) - over * Math.Pow(noise, p);
                Assert.InRange(gain[0], floor - 1e-6, 1);
                Assert.Equal(Math.Max(Math.Pow(Math.Max(left, 0), 1 / p), floor * level), gain[0] * level, 0.01);
            },
            seed: "0000000000001", iter: 300, threads: 1);

    [Theory]
    [InlineData(SpectrumKind.Power)]
    [InlineData(SpectrumKind.Magnitude)]
    public void Bursts_of_a_tone_come_out_closer_to_the_clean_ones(SpectrumKind domain)
    {
        float[] clean = [.. Enumerable.Range(0, 24_000).Select(i => i / 2000 % 3 == 1 ? 0.2f * MathF.Sin(0.5f * i) : 0)];
        float[] noisy = [.. clean.Zip(new Random(2).Normals(clean.Length, 0.05), (x, n) => x + n)];
        double Error(float[] samples) => clean.Zip(samples, (x, y) => x - y).RootMeanSquare();

        Waveform result = Enhancer.Enhance(new(noisy, 8000), Enhancer.Defaults with { Domain = domain });

        Assert.True(20 * Math.Log10(Error(noisy) / Error(result.Samples.ToArray())) > 8);
    }

    [Fact]
    public void Digital_silence_stays_silent() =>
        Assert.All(
            Enhancer.Enhance(new(new float[4000], 8000), Enhancer.Defaults).Samples.ToArray(), sample => Assert.Equal(0, sample));

    [Theory]
    [InlineData(SpectrumKind.Magnitude, 0.1)]
    [InlineData(SpectrumKind.Power, 0.01)]
    public void A_steady_spectrum_falls_to_the_floor_in_either_domain(SpectrumKind spectrum, double expected)
    {
        SubtractionStage stage = new(new() { Spectrum = spectrum }, new(Over: 1.5, Floor: 0.1, SpectrumKind.Magnitude));

        FrameMatrix result = StagePipeline.Run([stage], new(9, [.. Enumerable.Repeat(1f, 9 * 40)]));

        Assert.All(result.Values.ToArray(), value => Assert.Equal(expected, value, 1e-6));
    }

    [Fact]
    public void Without_smoothing_a_lone_peak_loses_just_the_noise()
    {
        FrameMatrix spectra = new(9, [.. Enumerable.Repeat(1f, 9 * 200)]);
        spectra[150][4] = 3;
        SubtractionStage stage =
            new(new() { Spectrum = SpectrumKind.Magnitude }, new(1, 0, SpectrumKind.Magnitude), smooths: false);

        // The tracker holds the noise at no less than 1.1 times the least magnitude.
        Assert.Equal(3 - 1.1, StagePipeline.Run([stage], spectra)[150][4], 0.05);
    }

    [Fact]
    public void The_silence_before_a_word_is_raised_to_the_range_under_it()
    {
        FrameMatrix mel = new(2, 60);
        mel[59][1] = 15;

        FrameMatrix result = StagePipeline.Run([new RangeLimiter(new(), decibels: 20)], mel);

        Assert.Equal(15 - Math.Log(10), result[0][0], 1e-3);
        Assert.Equal(15 + Math.Log(1.1), result[59][1], 1e-3);
    }
}
