using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using Microsoft.Extensions.Logging.Abstractions;
using static AsrEngine.Tests.Support.VowelSpeech;

namespace AsrEngine.Recognizer.Tests.Methods;

/// <summary>vtln, and robust on many words from many speakers: warps, transforms, and Gaussians after LDA.</summary>
public sealed class ManyVoicesTests
{
    private static readonly Corpus Training =
        new("training", Enumerable.Range(0, 9).SelectMany(i => Speaker($"s{i}", 0.94 + 0.015 * i, count: 12, seed: i)));

    private static readonly Corpus Child = new("child", Speaker("child", 1.15, count: 6, seed: 20));
    private static readonly Corpus Giant = new("giant", Speaker("giant", 0.88, count: 6, seed: 21));

    private static readonly Lazy<SpeechModel> Plain = new(() => Train(Training, "none"));
    private static readonly Lazy<SpeechModel> Robust = new(() => Train(Training, "robust:neural=false", Plain.Value));

    [Fact]
    public void A_warp_does_to_the_features_what_a_shorter_vocal_tract_does()
    {
        FeatureExtractor frontEnd = new(new());
        UtteranceFeatures Said(double factor) => frontEnd.Extract(Speaker("one", factor, count: 1, seed: 0)[0]);
        double Distance(FrameMatrix frames) => frames.Values.ToArray().Zip(Said(1).Vectors.Values.ToArray())
            .Where((_, i) => i % frames.Width is > 0 and < 13).Average(pair => Math.Abs(pair.First - pair.Second));
        double Warped(double factor) => Distance(new FrequencyWarp(frontEnd.Options, factor).Apply(Said(1.1)));

        Assert.Equal(Distance(Said(1.1).Vectors), Warped(1), 1e-3);
        Assert.Equal(1.1, ((double[])[0.9, 1, 1.05, 1.1, 1.15]).MinBy(Warped));
    }

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(15)]
    public void The_warp_that_is_found_is_the_speakers_own_in_noise_too(double snr)
    {
        Assert.All((double[])[0.91, 1, 1.09], factor =>
            Assert.Equal(factor, WarpOf(InNoise(new("one", Speaker("one", factor, count: 3, seed: 30)), snr)), 0.031));

        static double WarpOf(Corpus speaker) => Compensate(Plain.Value, "vtln", speaker)[0].Estimates.Single().Values[0][0];
    }

    [Fact]
    public void A_stream_that_has_heard_a_speaker_keeps_the_warp_through_an_utterance_that_says_nothing()
    {
        SpeechRecognizer recognizer = new(Plain.Value, new() { Method = "vtln" });
        UtteranceFeatures silence = recognizer.Chain.Extractor.Extract(new Waveform(new float[Rate / 2], Rate));
        float Warp(SpeakerState known) => recognizer.Chain.Run([silence], _ => null, known)[0].Estimates.Single().Values[0][0];

        Assert.Equal(1, Warp(SpeakerState.Unknown));
        Assert.InRange(Warp(Compensate(Plain.Value, "vtln", Child)[0].Speaker), 1.1, 1.2);
    }

    [Fact]
    public void Training_on_warped_speech_suits_a_stranger_better()
    {
        SpeechModel warped = Train(Training, "vtln");

        Assert.True(Fit(warped, Child) > Fit(Plain.Value, Child, "vtln"));
        Assert.True(Fit(Plain.Value, Child, "vtln") > Fit(Plain.Value, Child));
    }

    [Theory]
    [InlineData("vts+vtln", "must come first")]
    [InlineData("vtln+robust", "by itself")]
    public void A_warp_in_the_wrong_place_is_refused_before_training(string chain, string reason) =>
        Assert.Contains(reason, Assert.Throws<AsrException>(() => Train(Child, chain)).Message);

    [Fact]
    public void Quiet_speech_gets_the_quiet_set_and_noisy_speech_the_other()
    {
        ModelContents model = Robust.Value.Contents;
        Chain chain = Chain.ParseStored(model.Chain, MethodCatalogue.BuiltIn);
        AttachContext context =
            new(chain.Steps[0], chain, "", model.Methods, () => model.Hmms, model.FrontEnd, NullLogger.Instance, isLive: false);
        RobustSection stored = RobustSection.Read(context);
        double Score(Corpus speech, MixtureSet quiet, MixtureSet noisy)
        {
            ProjectedCompensator both = new(
                new VtsCompensator(model.Hmms, VtsSettings.Defaults.GeometryOf(model.FrontEnd), VtsSettings.Defaults),
                stored.Projected with { Quiet = quiet, Noisy = noisy }, model.Hmms, share: 1, adapts: false);
            Pipeline pipeline = new SpeechRecognizer(Robust.Value).Pipeline;
            UtteranceFeatures features = pipeline.Chain.Extractor.Extract(speech[0]);
            Decoder decoder = pipeline.NewDecoder();
            return decoder.Decode(both.Compensate([new(features, model.Hmms.Mixtures)], decoder.Align)[0]).LogLikelihood;
        }

        var (_, quiet, noisy) = stored.Projected;
        Corpus calm = new("one", Speaker("one", 1, count: 1, seed: 31)), loud = InNoise(calm, snr: 8);
        Assert.Equal(Score(calm, quiet, quiet), Score(calm, quiet, noisy));
        Assert.Equal(Score(loud, noisy, noisy), Score(loud, quiet, noisy));
        Assert.NotEqual(Score(loud, quiet, quiet), Score(loud, quiet, noisy));
    }

    [Fact]
    public void Noisy_recordings_of_other_speakers_can_stand_in_for_added_noise()
    {
        const string Method = "robust:neural=false,added-noise=false,mmi=false";
        Corpus others = new("others", Enumerable.Range(0, 3).SelectMany(i => Speaker($"n{i}", 1.09, count: 10, seed: 40 + i)));
        SpeechModel alone = Train(Training, Method, Plain.Value);
        SpeechModel both = Train(Training, Method, Plain.Value, InNoise(others, 12));

        Assert.Equal(Fit(alone, Giant, "robust:lda=0"), Fit(alone, Giant));
        Assert.InRange(Errors(both, InNoise(Giant, snr: 12), "robust:lda=1"), 0, 2);
    }

    [Theory]
    [InlineData("robust")]
    [InlineData("robust:lda=1")]
    [InlineData("robust:lda=0")]
    public void Each_kind_of_Gaussians_recognises_strangers_in_quiet_and_in_noise(string method)
    {
        Corpus noisy = InNoise(Giant, snr: 12);

        Assert.InRange(Errors(Robust.Value, Child, method), 0, 1);
        Assert.InRange(Errors(Robust.Value, noisy, method), 0, Errors(Plain.Value, noisy) / 3 - 1);
    }

    [Fact]
    public void Each_part_changes_the_scores_and_can_be_switched_off()
    {
        string[] methods = ["robust", "robust:lda=0", "robust:lda=1", "robust:vtln=false", "robust:cmllr=false"];

        Assert.Distinct(methods.Select(method => Fit(Robust.Value, Child, method)));
    }

    [Fact]
    public void Adapting_moves_the_Gaussians_after_LDA_too()
    {
        SpeechModel adapted = Train(Child, null, Robust.Value);

        const string Projected = "robust:lda=1,cmllr=false";
        Assert.True(Fit(adapted, Child, Projected) > Fit(Robust.Value, Child, Projected));
        Assert.Equal(0, Errors(adapted, Child));
    }

    [Fact]
    public void A_stream_gives_the_words_of_the_files()
    {
        SpeechRecognizer recognizer = new(Robust.Value);
        LiveSession session = recognizer.Listen(Rate);
        float[] stream = [.. Child.Take(3).SelectMany(each => (float[])[.. each.ReadAudio().Samples.Span, .. new float[Rate]])];

        Recognition[] results = [.. stream.Chunk(800).SelectMany(chunk => session.Push(chunk)), .. session.End()];

        Assert.Equal(
            Child.Take(3).Select(each => string.Join(' ', each.Words)),
            results.Where(each => each.IsFinal).Select(each => each.Text));
    }

    private static SpeechModel Train(Corpus speech, string method, SpeechModel from = null, Corpus noisy = null)
    {
        using TempFolder folder = new();
        SpeechModel model = SpeechTrainer.Train(speech, new()
        {
            Method = method,
            From = from,
            Noisy = noisy,
            LexiconPath = from is null ? folder.Write("vowels.dict", Lexicon) : null,
            Hmms = new() { Gaussians = 2, FinalPasses = 1, TiedStates = 50 },
            FitsVerifier = false,
        });
        model.Save(folder["model.asr"]);
        return SpeechModel.Load(folder["model.asr"]);
    }

    private static IReadOnlyList<Acoustics> Compensate(SpeechModel model, string method, Corpus speaker) =>
        new SpeechRecognizer(model, new() { Method = method }).Chain.Run([.. speaker], _ => null);

    private static double Fit(SpeechModel model, Corpus speech, string method = null) =>
        new SpeechRecognizer(model, new() { Method = method }).Align(speech).Sum(result => result.LogLikelihood);

    private static int Errors(SpeechModel model, Corpus speech, string method = null) =>
        SpeechScorer.Score(speech, new SpeechRecognizer(model, new() { Method = method }).Recognize(speech)).Errors;

    private static Corpus InNoise(Corpus speech, double snr) => new(speech.Name, speech.Select((each, i) =>
    {
        float[] samples = each.ReadAudio().Samples.ToArray();
        Noise.Generated("pink").AddTo(samples, Rate, Levels.OfSpeech(samples, Rate) * Levels.Amplitude(-snr), new(i));
        return new Utterance(each.Id, new Waveform(samples, Rate)) { Words = each.Words, Speaker = each.Speaker };
    }));
}
