using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Tests.Mixtures;

public sealed class GmmTrainerTests : IDisposable
{
    private readonly FeatureCorpus _corpus = new();
    private readonly Random _random = new(1);

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void Posteriors_and_likelihoods_equal_the_definition()
    {
        MixtureSet gmm = _random.Mixtures(5, [11], spread: 2);
        FrameMatrix frames = _random.Sample(gmm, 0, 70);
        GmmPosteriors posteriors = new(gmm, frames);

        foreach (int t in (int[])[.. Enumerable.Range(0, 70), 3, 69, 0])
        {
            double[] densities = [.. Enumerable.Range(0, 11).Select(g => PlainDensity.OfGaussian(gmm, g, frames[t]))];
            var found = posteriors[t].ToArray().ToDictionary(posterior => posterior.Component, posterior => posterior.Weight);
            Assert.Equal(Math.Log(densities.Sum()), posteriors.LogLikelihood(t), 1e-3);
            Assert.All(densities.Index(), g => Assert.Equal(g.Item / densities.Sum(), found.GetValueOrDefault(g.Index), 1e-3));
        }
    }

    [Fact]
    public void No_step_lowers_the_likelihood()
    {
        TrainingSet set = SamplesOf(_random.Mixtures(3, [5], spread: 2), 10, 100);
        MixtureSet gmm = _random.Mixtures(3, [4]);
        List<double> likelihoods = [];
        for (int step = 0; step < 15; step++)
        {
            (gmm, double likelihood) = set.Estimate(new GmmStep(gmm, Vectors, [0, 0, 0]));
            likelihoods.Add(likelihood);
        }

        Assert.All(likelihoods.Zip(likelihoods.Skip(1)), pair => Assert.True(pair.Second > pair.First - 1e-2));
        Assert.True(likelihoods[^1] > likelihoods[0] + 100);
    }

    [Fact]
    public void A_known_mixture_is_recovered_from_its_samples()
    {
        MixtureSet truth = _random.Mixtures(9, [3], spread: 2);

        MixtureSet found = GmmTrainer.Train(SamplesOf(truth, 30, 500), Vectors, 3);

        for (int g = 0; g < 3; g++)
        {
            int match = Enumerable.Range(0, 3).MaxBy(other => PlainDensity.OfGaussian(found, other, truth.Mean(g)));
            Assert.Equal(truth.Weights[g], found.Weights[match], 0.02);
            Assert.Equal(truth.Mean(g).ToArray(), found.Mean(match).ToArray(), (a, b) => Math.Abs(a - b) < 0.1);
            Assert.Equal(truth.Variance(g).ToArray(), found.Variance(match).ToArray(), (a, b) => Math.Abs(a / b - 1) < 0.15);
        }
    }

    [Fact]
    public void Too_little_data_shrinks_the_mixture_with_a_warning()
    {
        MixtureSet found = GmmTrainer.Train(SamplesOf(_random.Mixtures(3, [2]), 5, 100), Vectors, 256);

        Assert.Equal(5, found.GaussianCount);
        Assert.Contains("too few for 256", Assert.Single(_corpus.Warnings));
    }

    [Fact]
    public void Constant_frames_give_a_finite_mixture()
    {
        FrameMatrix zeros = new(3, 400);

        MixtureSet found = GmmTrainer.Train(_corpus.Set([FeatureCorpus.Utterance("a", zeros)], 3), Vectors, 4);

        Assert.True(float.IsFinite(new GmmPosteriors(found, zeros).LogLikelihood(0)));
    }

    private static FrameMatrix Vectors(TrainingUtterance utterance) => utterance.Features.Vectors;

    private TrainingSet SamplesOf(MixtureSet gmm, int utterances, int frames) => _corpus.Set(
        Enumerable.Range(0, utterances).Select(i => FeatureCorpus.Utterance($"u{i}", _random.Sample(gmm, 0, frames))),
        gmm.Dimension);
}
