using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.FrontEnd.Filters;

public sealed class LearnedFilterTests
{
    private static readonly FrontEndOptions Small =
        new() { WindowSeconds = 0.004, StepSeconds = 0.004, MelBands = 4, Cepstra = 3 };

    [Fact]
    public void The_principal_filter_gives_the_top_eigenvalue_as_its_variance()
    {
        List<LabelledFrame> frames = Frames(1, (random, label, _) => label + random.Normal());
        double[][] columns =
            [.. Enumerable.Range(-2, 5).Select(k => frames.Select(f => (double)f.Utterance.Clamped(f.Frame + k)[0]).ToArray())];
        Matrix<double> covariance = Matrix<double>.Build.Dense(5, 5, (i, j) => columns[i].PopulationCovariance(columns[j]));

        TemporalTaps taps = TemporalTaps.Principal(frames, 0, reach: 2);

        Assert.Equal(covariance.L2Norm(), frames.Select(frame => taps.Features(frame)[0]).PopulationVariance(), 1e-8);
        Assert.True(taps.Parameters.Sum() > 0);
    }

    [Fact]
    public void The_stage_applies_the_taps_as_they_were_learned()
    {
        List<LabelledFrame> frames = Frames(1, (random, label, _) => label + random.Normal());
        TemporalTaps taps = TemporalTaps.Discriminant(frames, 0, reach: 3);
        FrameMatrix utterance = frames[0].Utterance;

        FrameMatrix filtered = StagePipeline.Run([new TrajectoryFilter([[.. taps.Parameters.Select(w => (float)w)]])], utterance);

        Assert.All(frames.Take(utterance.Count), frame => Assert.Equal(taps.Features(frame)[0], filtered[frame.Frame][0], 1e-5));
    }

    [Fact]
    public void The_gradient_of_a_temporal_filter_equals_finite_differences() => AssertGradient(
        Frames(2, (random, label, _) => 3 + label + random.Normal()), new TemporalTaps(1, [0.1, 0.5, 0.7, -0.2, 0.3]));

    [Fact]
    public void The_gradient_of_a_filter_bank_equals_finite_differences() =>
        AssertGradient(Spectra(), BandWeights.Triangles(Small));

    [Fact]
    public void Descent_finds_the_bins_that_tell_the_classes_apart()
    {
        MinimumClassificationError mce = new(Spectra());
        BandWeights triangles = BandWeights.Triangles(Small);

        BandWeights learned = mce.Descend(triangles, steps: 15, stepLength: 1.5);

        Assert.True(mce.TrainingLoss(learned).Loss < 0.8 * mce.TrainingLoss(triangles).Loss);
        Assert.True(learned.Filters[2, 6] / learned.Filters[2, 7] > 2 * triangles.Filters[2, 6] / triangles.Filters[2, 7]);
    }

    [Fact]
    public void No_steps_give_the_mel_triangles()
    {
        BandWeights learned = new MinimumClassificationError(Spectra()).Descend(BandWeights.Triangles(Small), steps: 0, 1);

        Assert.Equal(MelScale.Filters(Small).Cast<double>(), learned.Filters.Cast<double>(), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Spectra_that_vary_along_one_shape_give_that_shape()
    {
        Random random = new(3);
        FrameMatrix spectra = new(Small.SpectrumBins);
        for (int t = 0; t < 50; t++)
        {
            // Bin 0, which no band covers, takes up the rest of a fixed sum.
            float level = random.NextSingle();
            float[] bins = [.. Enumerable.Range(1, Small.SpectrumBins - 1).Select(bin => level * (1 + bin % 3))];
            ((float[])[100 - bins.Sum(), .. bins]).CopyTo(spectra.Append());
        }

        double[,] filters = BandWeights.Triangles(Small)
            .Principal([.. Enumerable.Range(0, 50).Select(t => new LabelledFrame(spectra, t, -1))]).Filters;

        Assert.Equal(2.0, filters[2, 7] / filters[2, 6], 1e-4);
        Assert.Equal(3.0, filters[2, 8] / filters[2, 6], 1e-4);
    }

    private static void AssertGradient<T>(List<LabelledFrame> frames, T features)
        where T : ILearnedFeatures<T>
    {
        MinimumClassificationError mce = new(frames);
        double LossWith(int moved, double by) =>
            mce.TrainingLoss(features.With([.. features.Parameters.Select((value, i) => i == moved ? value + by : value)])).Loss;

        double[] gradient = mce.TrainingLoss(features).Gradient;

        Assert.True(gradient.MaximumAbsolute() > 0.5);
        Assert.All(gradient, (slope, i) => Assert.Equal((LossWith(i, 1e-5) - LossWith(i, -1e-5)) / 2e-5, slope, 1e-5));
    }

    // Only the even bins depend on the class.
    private static List<LabelledFrame> Spectra() =>
        Frames(Small.SpectrumBins, (random, label, bin) =>
            100 * Math.Exp(bin % 2 == 0 ? 0.4 * label + 0.2 * random.Normal() : 1 + random.Normal()));

    private static List<LabelledFrame> Frames(int width, Func<Random, int, int, double> value)
    {
        const int Length = 45;
        Random random = new(1);
        int Label(int frame) => frame / 5 % 3;
        return
        [
            .. from _ in Enumerable.Range(0, 8)
               let utterance = new FrameMatrix(
                   width, [.. Enumerable.Range(0, Length * width).Select(i => (float)value(random, Label(i / width), i % width))])
               from t in Enumerable.Range(0, Length)
               select new LabelledFrame(utterance, t, Label(t)),
        ];
    }
}
