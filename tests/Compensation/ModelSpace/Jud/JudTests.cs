using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Jud;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Compensation.Tests.ModelSpace.Jud;

public sealed class JudTests
{
    private const int Statics = 5, Width = 2 * Statics;

    private static readonly FrontEndOptions FrontEnd = new() { Cepstra = Statics, MelBands = 8, DeltaOrder = 1, Lifter = 0 };
    private static readonly VtsSettings Settings = VtsSettings.Of(MethodSettings.Defaults) with { Order = 1 };

    private readonly Random _random = new(1);
    private readonly AcousticModel _hmms;
    private readonly NoiseModel _noise;

    public JudTests()
    {
        _hmms = OneStateUnits.Of(_random.Mixtures(Width, [4, 9, 12], spread: 2));
        _noise = new(_random.Normals(Statics), [.. Enumerable.Repeat(0.4f, Width)], _random.Normals(Statics, 0.5));
    }

    [Fact]
    public void A_class_for_each_gaussian_is_vts()
    {
        JudModel jud = new(_hmms, Statics, classes: 25, noiseClasses: 1);

        MixtureSet noisy = jud.AddNoise(_noise, new(Settings.GeometryOf(FrontEnd))), expected = Vts(_hmms.Mixtures, _noise);

        Assert.All(noisy.Means.ToArray(), (mean, i) => Assert.Equal(expected.Means[i], mean, 1e-3));
        Assert.All(noisy.Variances.ToArray(), (variance, i) => Assert.Equal(expected.Variances[i], variance, 1e-3));
    }

    [Fact]
    public void It_equals_a_feature_transform_with_a_variance_bias()
    {
        const float Step = 0.02f;
        JudModel jud = new(_hmms, Statics, classes: 3, noiseClasses: 1);
        GaussianClusters classes = new(_hmms, 3);
        MixtureSet clean = _hmms.Mixtures, noisy = jud.AddNoise(_noise, new(Settings.GeometryOf(FrontEnd)));
        MixtureSet noisyClasses = Vts(classes.Gmm, _noise);

        for (int i = 0; i < Width; i++)
        {
            // dy/dx is dy/dh, so differences in the channel give the diagonal of G.
            MixtureSet Nudged(float step) =>
                Vts(classes.Gmm, _noise with { Channel = [.. _noise.Channel.Select((h, d) => d == i % Statics ? h + step : h)] });
            MixtureSet above = Nudged(Step), below = Nudged(-Step);
            foreach (var (gaussian, r) in classes.ClassOf.Index())
            {
                double a = 2 * Step / (above.Mean(r)[i % Statics] - below.Mean(r)[i % Statics]);
                double y = noisy.Mean(gaussian)[i] + 0.7;
                double b = classes.Gmm.Mean(r)[i] - a * noisyClasses.Mean(r)[i];
                double varianceBias = a * a * noisyClasses.Variance(r)[i] - classes.Gmm.Variance(r)[i];
                Assert.Equal(
                    Math.Log(a)
                    + Normal.PDFLn(clean.Mean(gaussian)[i], Math.Sqrt(clean.Variance(gaussian)[i] + varianceBias), a * y + b),
                    Normal.PDFLn(noisy.Mean(gaussian)[i], Math.Sqrt(noisy.Variance(gaussian)[i]), y),
                    5e-3);
            }
        }
    }

    [Fact]
    public void With_a_class_for_each_gaussian_the_noise_is_re_estimated_as_vts_does()
    {
        ToySpeech speech = new(2);
        ToySystem system = new(speech.Model);
        List<Utterance> speaker = speech.Corpus(4);
        NoiseModel Estimate(string chain) => system.Compensate(chain, speaker)[3].Noise;

        NoiseModel vts = Estimate("vts:passes=2"), jud = Estimate("jud:passes=2,classes=13,steps=2,start=64,stride=1");

        Assert.NotEqual(Estimate("jud:passes=1,classes=13,start=64,stride=1").Mean, jud.Mean);
        Assert.All(vts.Mean, (mean, i) => Assert.Equal(mean, jud.Mean[i], 0.01));
    }

    [Fact]
    public void A_start_that_scores_every_other_frame_counts_each_twice()
    {
        FrameMatrix frames = new(Width), once = _random.Frames(100, Width, deviation: 3);
        for (int t = 0; t < 2 * once.Count; t++)
        {
            once[t / 2].CopyTo(frames.Append());
        }

        NoiseGeometry geometry = new(FrontEnd, phase: 1);
        float[] Channel(int stride) =>
            new GmmStart(new GaussianClusters(_hmms, 8).Gmm, geometry) { Stride = stride }
                .Estimate([frames], ChannelPrior.Usual(geometry)).Channel;

        float[] expected = Channel(1);
        Assert.All(Channel(2), (channel, i) => Assert.Equal(expected[i], channel, 1e-3));
    }

    private static MixtureSet Vts(MixtureSet clean, NoiseModel noise) =>
        new CleanModel(clean).AddNoise(noise, new(Settings.GeometryOf(FrontEnd)));
}
