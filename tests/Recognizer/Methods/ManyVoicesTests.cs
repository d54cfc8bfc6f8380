using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Passes;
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
        Assert.Equal(1.15, WarpOf(InNoise(Child, snr)), 0.035);
        Assert.Equal(0.88, WarpOf(InNoise(Giant, snr)), 0.035);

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
    public void Training_on_warped_speech_suits_a_stranger_better_and_vtln_must_come_before_vts()
    {
        SpeechModel warped = Train(Training, "vtln");

        Assert.True(Fit(warped, Child) > Fit(Plain.Value, Child, "vtln"));
        Assert.True(Fit(Plain.Value, Child, "vtln") > Fit(Plain.Value, Child));
        Assert.Contains("vtln+vts", Assert.Throws<AsrException>(() => Errors(Plain.Value, Child, "vts+vtln")).Message);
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

    private static SpeechModel Train(Corpus speech, string method, SpeechModel from = null)
    {
        using TempFolder folder = new();
        SpeechModel model = SpeechTrainer.Train(speech, new()
        {
            Method = method,
            From = from,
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
