using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Imm;

public sealed class ImmTests
{
    private const double Drift = 0.003;

    private readonly Random _random = new(1);

    [Theory]
    [InlineData(SpectrumKind.Power)]
    [InlineData(SpectrumKind.Magnitude)]
    public void With_negligible_noise_it_returns_its_input(SpectrumKind spectrum)
    {
        MixtureSet gmm = _random.Mixtures(4, [20]);
        FrameMatrix y = _random.Sample(gmm, 0, 50);
        y[0].Fill(-40);

        FrameMatrix x = new ImmStage(gmm, new(spectrum, 0), Drift).Map(y);

        ToyStereo.AssertClose(y, x, 1e-3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(19)]
    public void It_is_a_bank_of_extended_Kalman_filters_merged_each_frame(int components)
    {
        MixtureSet gmm = _random.Mixtures(2, [components]);
        FrameMatrix y = Noisy(_random.Sample(gmm, 0, 60), _ => 0);
        double[] n = [y[0][0], y[0][1]], p = [ImmFilter.LargestUncertainty, ImmFilter.LargestUncertainty];

        ImmFilter filter = new ImmStage(gmm, new(SpectrumKind.Power, 0), Drift).NewFilter();
        FrameMatrix x = new(2, y.Count);

        for (int t = 0; t < y.Count; t++)
        {
            filter.Step(y[t], x[t]);
            p = Array.ConvertAll(p, value => Math.Min(value + Drift, ImmFilter.LargestUncertainty));
            var bank = Enumerable.Range(0, components)
                .Select(k => n.Select((at, i) => KalmanStep(y[t][i], gmm.Mean(k)[i], gmm.Variance(k)[i], at, p[i])).ToArray())
                .ToArray();
            double[] weights =
                [.. bank.Select((each, k) => gmm.Weights[k] * Math.Pow(each[0].Density * each[1].Density, ImmFilter.BandWeight))];
            double Mean(Func<int, double> value) => weights.Select((weight, k) => weight * value(k)).Sum() / weights.Sum();
            for (int i = 0; i < 2; i++)
            {
                n[i] = Mean(k => bank[k][i].Noise);
                p[i] = Mean(k => bank[k][i].Uncertainty + Math.Pow(bank[k][i].Noise - n[i], 2));
                Assert.Equal(Mean(k => bank[k][i].Speech), x[t][i], 1e-3);
                Assert.Equal(
                    Mean(k => bank[k][i].Variance + Math.Pow(bank[k][i].Speech - x[t][i], 2)), filter.SpeechVariance[i], 1e-3);
            }
        }
    }

    [Fact]
    public void A_step_in_the_noise_is_tracked_both_ways()
    {
        MixtureSet gmm = _random.Mixtures(6, [16], spread: 2);
        double Level(int t) => t / 300 == 1 ? 3 : 1;
        FrameMatrix y = Noisy(_random.Sample(gmm, 0, 900), Level);
        ImmFilter filter = new ImmStage(gmm, new(SpectrumKind.Power, 0), Drift).NewFilter();

        for (int t = 0; t < y.Count; t++)
        {
            filter.Step(y[t], new float[6]);
            Assert.True(
                t % 300 < 100 || Math.Abs(filter.Noise.Average() - Level(t)) < 0.4, $"{filter.Noise.Average()} at frame {t}");
        }
    }

    private static (double Noise, double Uncertainty, double Speech, double Variance, double Density) KalmanStep(
        double y, double mean, double variance, double n, double p)
    {
        double f = 1 / (1 + Math.Exp(mean - n)), e = y - Math.Log(Math.Exp(mean) + Math.Exp(n));
        double s = (1 - f) * (1 - f) * variance + f * f * (p + ImmFilter.NoiseVariance), gain = p * f / s;
        double precision = 1 / variance + (1 - f) * (1 - f) / (f * f * (p + ImmFilter.NoiseVariance));
        return (n + gain * e, (1 - gain * f) * p, mean + variance * (1 - f) * e / s, 1 / precision,
            Math.Exp(-e * e / s / 2) / Math.Sqrt(s));
    }

    private FrameMatrix Noisy(FrameMatrix x, Func<int, double> level) =>
        x.Like((t, i) => Math.Log(Math.Exp(x[t][i]) + Math.Exp(level(t) + 0.5 * _random.Normal())));
}
