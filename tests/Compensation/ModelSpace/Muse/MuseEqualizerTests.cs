using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.ModelSpace.Muse;

[Trait("Category", "Kernel")]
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
        int path = equalizer.Start();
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
                    Assert.Equal(bias, equalizer.Bias(path)[i], 1e-4);
                }

                expected += past.Sum(
                    t => Normal.PDFLn(model.Mean(t % States)[i], Math.Sqrt(model.Variance(t % States)[i]), frames[t][i] - bias));
            }

            Assert.Equal(expected, score, 1e-2);
        }
    }

    [Theory]
    [InlineData("Map", false)]
    [InlineData("Map", true)]
    [InlineData("Recursive", true)]
    public void On_a_forced_path_bias_and_scale_are_those_of_ridge_regression(string estimate, bool silenceHasOwn)
    {
        const int Statics = 13, Frames = 40;
        MixtureSet model = _random.Mixtures(Statics, [.. Enumerable.Repeat(1, States)]);
        FrameMatrix frames = _random.Frames(Frames, Statics, deviation: 2);
        BiasPrior prior = new(_random.Normals(Statics), [.. Enumerable.Range(0, Statics).Select(i => 0.3f + i)]);
        float[] centre = _random.Normals(Statics);
        MuseSettings settings = new()
        {
            Estimate = Enum.Parse<BiasEstimate>(estimate),
            Alpha = 0.8,
            ScaleVariance = 0.05f,
            SilenceStates = silenceHasOwn ? [true, false, false, true, false] : null,
        };
        MuseCompensator muse = new(new(model, Statics), settings, prior, prior) { Centre = centre };
        MuseEqualizer equalizer = new(new Acoustics(new("u", frames), model), muse, new(prior), new(prior));
        int path = equalizer.Start();

        double score = Enumerable.Range(0, Frames).Sum(t => equalizer.Extend(ref path, t, t % States));

        double expected = 0;
        for (int i = 0; i < Statics; i++)
        {
            // The unknowns are the bias of speech, its scale, and the bias of silence. Each row is divided by its deviation.
            double biasDeviation = Math.Sqrt(prior.Variance[i] / settings.PriorWeight(Frames));
            List<(double[] X, double Y, double Deviation)> rows =
            [
                ([1, 0, 0], prior.Mean[i], biasDeviation),
                ([0, 1, 0], 0, Math.Sqrt(0.05)),
                ([0, 0, 1], prior.Mean[i], biasDeviation),
            ];
            for (int t = 0; t < Frames; t++)
            {
                double mean = model.Mean(t % States)[i], variance = model.Variance(t % States)[i];
                bool isSilence = silenceHasOwn && t % States is 0 or 3;
                rows.Add((isSilence ? [0, 0, 1] : [1, mean - centre[i], 0], frames[t][i] - mean, Math.Sqrt(variance)));
                expected -= Math.Log(Math.Tau * variance) / 2;
            }

            var x = Matrix<double>.Build.DenseOfRows(rows.Select(row => row.X.Select(value => value / row.Deviation)));
            var y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Y / row.Deviation));
            Vector<double> solution = x.QR().Solve(y);
            expected -= Math.Pow((y - x * solution).L2Norm(), 2) / 2;
            Assert.Equal(solution[0], equalizer.Bias(path)[i], 1e-4);
            Assert.Equal(solution[1], equalizer.Read(path, (fit, _) => fit.Scale)[i], 1e-4);
        }

        Assert.Equal(expected, score, 1e-2);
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
        int path = equalizer.Start();

        float score = equalizer.Extend(ref path, 0, 1);

        float[] x = [y[0] - 0.5f, y[1] + 1, y[2], y[3]];
        double[] densities = [.. Enumerable.Range(2, size).Select(g => PlainDensity.OfGaussian(model, g, x))];
        double[] shares =
            [.. densities.Select(density => fromPosteriors ? density / densities.Sum() : density == densities.Max() ? 1 : 0)];
        double precision = 1.0 / 3 + shares.Select((share, g) => share / model.Variance(2 + g)[1]).Sum();
        double pull = shares.Select((share, g) => share * (x[1] - model.Mean(2 + g)[1]) / model.Variance(2 + g)[1]).Sum();
        Assert.Equal(Math.Log(densities.Sum()), score, 1e-4);
        Assert.Equal(-1 + pull / precision, equalizer.Bias(path)[1], 5e-3);
        Assert.Equal(1 / precision, equalizer.Read(path, (fit, _) => fit.BiasVariance)[1], 5e-3);
    }

    [Theory]
    [InlineData(13)]
    [InlineData(39)]
    public void Paths_that_fork_and_share_rows_score_as_each_would_alone(int width)
    {
        const int Paths = 300, Frames = 40;
        MixtureSet model = _random.Mixtures(width, [1, 4, 5, 9, 3]);
        FrameMatrix frames = _random.Frames(Frames, width, deviation: 2);
        BiasPrior prior = new(_random.Normals(13), [.. Enumerable.Repeat(2f, 13)]);
        MuseSettings settings = new() { ScaleVariance = 0.05f, SilenceStates = [true, false, false, false, false] };
        MuseEqualizer together = Equalizer(model, frames, prior, settings), alone = Equalizer(model, frames, prior, settings);
        int[][] states =
            [.. Enumerable.Range(0, Paths).Select(_ => Enumerable.Range(0, Frames).Select(_ => _random.Next(States)).ToArray())];
        int[] rows = [.. Enumerable.Repeat(together.Start(), Paths)];
        float[,] scores = new float[Paths, Frames];
        for (int t = 0; t < Frames; t++)
        {
            for (int p = 0; p < Paths; p++)
            {
                scores[p, t] = together.Extend(ref rows[p], t, states[p][t]);
            }

            Assert.True(t > 0 || rows.Distinct().Count() == States);
        }

        for (int p = 0; p < Paths; p++)
        {
            int row = alone.Start();
            Assert.All(states[p], (state, t) => Assert.Equal(alone.Extend(ref row, t, state), scores[p, t]));
            Assert.Equal(alone.Bias(row), together.Bias(rows[p]));
        }
    }

    private static MuseEqualizer Equalizer(MixtureSet model, FrameMatrix frames, BiasPrior prior, MuseSettings settings) =>
        new(new Acoustics(new("u", frames), model), new(new(model, prior.Mean.Length), settings, prior, prior),
            new(prior), new(prior));
}
