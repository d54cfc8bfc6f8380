using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Compensation.Tests.ModelSpace.Muse;

public sealed class MuseEqualizerTests
{
    private const int States = 5;

    private readonly Random _random = new(1);

    [Theory]
    [InlineData("Ml", 13)]
    [InlineData("Map", 13)]
    [InlineData("Map", 23)]
    [InlineData("Decaying", 3)]
    [InlineData("Recursive", 13)]
    public void On_a_forced_path_the_bias_and_the_score_are_those_of_the_batch_formula(string estimate, int statics)
    {
        const double Alpha = 0.8;
        MixtureSet model = _random.Mixtures(2 * statics, [.. Enumerable.Repeat(1, States)]);
        FrameMatrix frames = _random.Frames(40, 2 * statics, deviation: 2);
        BiasPrior prior = new(_random.Normals(statics), [.. Enumerable.Range(0, statics).Select(i => 0.3f + i)]);
        var equalizer = Equalizer(model, frames, prior, new() { Estimate = Enum.Parse<BiasEstimate>(estimate), Alpha = Alpha });
        PathBias<Row32> path = equalizer.Start();
        double score = 0;

        for (int count = 1; count <= frames.Count; count++)
        {
            score += equalizer.Extend(ref path, count - 1, (count - 1) % States);

            int[] past = [.. Enumerable.Range(0, count)];
            double weight = estimate switch
            {
                "Ml" => 0,
                "Map" => 1,
                "Decaying" => count * Math.Pow(Alpha, count),
                _ => past.Sum(t => Math.Pow(Alpha, t + 1)),
            };
            double expected = 0;
            for (int i = 0; i < frames.Width; i++)
            {
                double bias = 0;
                if (i < statics)
                {
                    double a = past.Sum(t => (frames[t][i] - model.Mean(t % States)[i]) / model.Variance(t % States)[i]);
                    double b = past.Sum(t => 1 / model.Variance(t % States)[i]), precision = weight / prior.Variance[i];
                    bias = (a + precision * prior.Mean[i]) / (b + precision);
                    expected -= precision * Math.Pow(bias - prior.Mean[i], 2) / 2;
                    Assert.Equal(bias, path.Bias[i], 1e-4);
                }

                expected += past.Sum(
                    t => Normal.PDFLn(model.Mean(t % States)[i], Math.Sqrt(model.Variance(t % States)[i]), frames[t][i] - bias));
            }

            Assert.Equal(expected, score, 1e-2);
        }
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(3, true)]
    [InlineData(19, false)]
    [InlineData(19, true)]
    public void A_plug_in_step_scores_the_whole_mixture_and_learns_from_its_gaussians(int size, bool fromPosteriors)
    {
        MixtureSet model = _random.Mixtures(4, [2, size]);
        float[] y = _random.Normals(4);
        BiasPrior prior = new([0.5f, -1], [2, 3]);
        MuseSettings settings =
            new() { Scoring = PathScoring.PlugIn, Update = fromPosteriors ? MixtureUpdate.Posteriors : MixtureUpdate.Best };
        var equalizer = Equalizer(model, new(4, y), prior, settings);
        PathBias<Row32> path = equalizer.Start();

        float score = equalizer.Extend(ref path, 0, 1);

        float[] x = [y[0] - 0.5f, y[1] + 1, y[2], y[3]];
        double[] densities = [.. Enumerable.Range(2, size).Select(g => PlainDensity.OfGaussian(model, g, x))];
        double[] shares =
            [.. densities.Select(density => fromPosteriors ? density / densities.Sum() : density == densities.Max() ? 1 : 0)];
        double precision = 1.0 / 3 + shares.Select((share, g) => share / model.Variance(2 + g)[1]).Sum();
        double pull = shares.Select((share, g) => share * (x[1] - model.Mean(2 + g)[1]) / model.Variance(2 + g)[1]).Sum();
        Assert.Equal(Math.Log(densities.Sum()), score, 1e-4);
        Assert.Equal(-1 + pull / precision, path.Bias[1], 5e-3);
        Assert.Equal(1 / precision, path.Doubt[1], 5e-3);
    }

    private static MuseEqualizer<Row32> Equalizer(MixtureSet model, FrameMatrix frames, BiasPrior prior, MuseSettings settings) =>
        new(new Acoustics(new("u", frames), model), new(new(model, prior.Mean.Length), settings, prior, prior));
}
