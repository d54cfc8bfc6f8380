using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.Tests.ModelSpace.Transforms;

public sealed class CmllrTests
{
    private readonly ToySpeech _speech = new(3);
    private readonly ToySystem _system;

    public CmllrTests() => _system = new(_speech.Model);

    [Theory]
    [InlineData("cmllr:form=full,prior=0,passes=4")]
    [InlineData("cmllr:form=full,prior=0,passes=4,classes=3")]
    [InlineData("cmllr-mixture:form=full,prior=0,passes=4")]
    public void A_warped_voice_is_recognised_without_transcripts(string chain)
    {
        List<Utterance> warped = Warp(_speech.Corpus(60));

        Assert.InRange(_system.Errors(null, warped), 15, 60);
        Assert.InRange(_system.Errors(chain, warped), 0, 3);
    }

    [Theory]
    [InlineData("cmllr:form=full,prior=0")]
    [InlineData("cmllr:form=full,prior=0,classes=3")]
    [InlineData("cmllr-mixture:form=full,prior=0")]
    public void An_adapted_model_keeps_its_transform_and_applies_it_live(string chain)
    {
        ToySystem adapted = ToySystem.Train(Warp(_speech.Corpus(40)), chain, from: _system);
        List<Utterance> unseen = Warp(_speech.Corpus(30));

        Assert.InRange(unseen.Sum(utterance => adapted.Errors(null, [utterance])), 0, 2);
        Assert.Equal(
            adapted.Decode(null, [unseen[3]])[0].LogLikelihood, adapted.DecodeLive(null, ToySystem.FramesOf(unseen[3]))
                .LogLikelihood, 1e-2);
    }

    [Fact]
    public void An_adapted_model_adapts_further_only_when_asked()
    {
        ToySystem adapted = ToySystem.Train(_speech.Corpus(40), "cmllr:form=full,prior=0", from: _system);
        List<Utterance> warped = Warp(_speech.Corpus(60));

        Assert.InRange(adapted.Errors(null, warped), 15, 60);
        Assert.InRange(adapted.Errors("cmllr:readapt=true,passes=4", warped), 0, 3);
    }

    [Fact]
    public void Too_little_speech_to_adapt_on_is_refused() =>
        Assert.Contains("too little speech", Assert.Throws<InputException>(
            () => ToySystem.Train(_speech.Corpus(1), "cmllr:frames=500", _system)).Message);

    [Fact]
    public void A_mixture_of_one_transform_is_the_global_transform()
    {
        List<Utterance> warped = Warp(_speech.Corpus(20));

        float[] global = _system.Compensate("cmllr:form=full,prior=0,passes=2", warped)[0].Features.Vectors.Values.ToArray();
        float[] mixture = _system.Compensate("cmllr-mixture:form=full,prior=0,passes=2,components=1",
            warped)[0].Features.Vectors.Values.ToArray();

        Assert.All(global.Zip(mixture), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Fact]
    public void Transforms_are_blended_by_the_posteriors_of_the_frame()
    {
        MixtureSet gmm = new(1, [2], [0.5f, 0.5f], [-1, 1], [1, 1]);
        BlendedTransforms blend = new(gmm, [new(new double[,] { { 2 } }, [1], 0), new(new double[,] { { -1 } }, [5], 0)]);

        float mapped = blend.Apply(new(new("u", new(1, [0.5f])), gmm)).Features.Vectors[0][0];

        double second = 1 / (1 + Math.Exp(-1));
        Assert.Equal((1 - second) * 2 + second * 4.5, mapped, 1e-4);
    }

    [Fact]
    public void Each_utterance_is_measured_against_its_own_gaussians()
    {
        MixtureSet plain = _speech.Model.Mixtures;
        Acoustics[] speaker =
        [
            .. _speech.Corpus(60).Select((utterance, i) => new Acoustics(
                new UtteranceFeatures(utterance.Id, ToySystem.FramesOf(ToySystem.Shift([utterance], [i % 2 * 6])[0])),
                plain.With(
                    [.. plain.Means.ToArray().Select((mean, d) => mean + (d % ToySpeech.Width == 0 ? i % 2 * 6 : 0))],
                    [.. plain.Variances]))),
        ];
        RegressionTree scheme = new(
            new(_speech.Model, 1), ToySpeech.Width, new(TransformForm.Full, 3, 25), FrameTargets.StateWeights(_speech.Model, 1));

        Acoustics adapted = new SpeakerAdapter(_ => scheme, passes: 1).Compensate(speaker, _system.Decoder.Align)[1];

        Assert.Same(speaker[1].Scorer.Gaussians, adapted.Scorer.Gaussians);
        Assert.NotSame(speaker[1].Features.Vectors, adapted.Features.Vectors);
        float[] before = [.. speaker[1].Features.Vectors.Values], after = [.. adapted.Features.Vectors.Values];
        Assert.InRange(before.Zip(after, (a, b) => Math.Abs(a - b)).Average(), 0, 0.15);
    }

    [Fact]
    public void Speaker_adaptive_training_takes_the_speakers_out_of_the_variances()
    {
        Random random = new(4);
        List<Utterance> corpus =
        [
            .. Enumerable.Range(0, 6).SelectMany(
                speaker => ToySystem.Shift(_speech.Corpus(20), random.Normals(ToySpeech.Width, 0.8))
                .Select(utterance => utterance with { Id = $"{speaker}-{utterance.Id}", Speaker = $"{speaker}" })),
        ];

        ToySystem plain = ToySystem.Train(corpus, "none"), adaptive = ToySystem.Train(corpus, "cmllr:sat=true");

        // A transform can shrink everything alike, so compare the variances with the spread of the means.
        static double Blur(MixtureSet set) =>
            set.Variances.ToArray().Average() / set.Means.ToArray().Average(mean => mean * mean);
        Assert.InRange(Blur(adaptive.Model.Hmms.Mixtures) / Blur(plain.Model.Hmms.Mixtures), 0.4, 0.85);
        Assert.InRange(adaptive.Errors(null, ToySystem.Shift(_speech.Corpus(30), random.Normals(ToySpeech.Width, 0.8))), 0, 3);
        Assert.Equal(plain.Model.Hmms.Mixtures.Means, adaptive.Compensate(null, _speech.Corpus(1))[0].Scorer.Gaussians.Means);
    }

    private static List<Utterance> Warp(List<Utterance> speech) =>
        ToySystem.Distort(
            speech, x => x.Select((value, i) => 0.6f * value + 0.5f * x[(i + 1) % x.Length] + (i % 2 == 0 ? 1 : -1)));
}
