using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features.Detection;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public class SpeechRecognizerTests
{
    private static readonly SpeechRecognizer Recognizer = new(Model(), new() { Confidences = true, Threads = 1 });

    private static Utterance Said => Strings[0];

    [Fact]
    public async Task Files_streams_and_samples_at_any_rate_give_the_same_words()
    {
        using TempFolder folder = new();
        float[] samples = Said.Audio().Samples.ToArray();
        await File.WriteAllBytesAsync(folder["a call.wav"], Wav(samples));
        await using FileStream stream = File.OpenRead(folder["a call.wav"]);

        Assert.Equal(Said.Text(), Recognizer.Recognize(folder["a call.wav"]).Text);
        Assert.Equal(Said.Text(), (await Recognizer.RecognizeAsync(stream)).Text);
        Assert.Equal(Said.Text(), Recognizer.Recognize(samples, Rate).Text);
        Assert.Equal(Said.Text(), Recognizer.Recognize(Array.ConvertAll(samples, sample => (short)(sample * 32768)), Rate).Text);
        Assert.Equal(Said.Text(), Recognizer.Recognize(Resampler.Convert(Said.Audio(), 44100)).Text);
        Assert.True(stream.CanRead);
    }

    [Fact]
    public async Task Bad_audio_gives_the_library_s_own_exceptions_and_none_gives_no_words()
    {
        using MemoryStream text = new("This is not audio."u8.ToArray());

        Assert.Equal("missing.wav", Assert.Throws<InputException>(() => Recognizer.Recognize("missing.wav")).Path);
        await Assert.ThrowsAsync<InputException>(() => Recognizer.RecognizeAsync(text));
        Assert.ThrowsAny<AsrException>(() => Recognizer.Recognize([.. Enumerable.Repeat(float.NaN, Rate)], Rate));
        Assert.ThrowsAny<AsrException>(() => Recognizer.Recognize(new float[100], rate: -1));
        Assert.Empty(Recognizer.Recognize(Array.Empty<float>(), Rate).Words);
    }

    [Theory]
    [InlineData("vts")]
    [InlineData("cms")]
    public void Silence_and_hiss_give_no_words(string chain)
    {
        float[][] sounds = [new float[2 * Rate], InNoise(new float[3 * Rate], 0), InNoise(new float[Rate], 30, "white")];

        Assert.All(sounds, samples => Assert.Empty(new SpeechRecognizer(Model(chain)).Recognize(samples, Rate).Words));
    }

    [Fact]
    public void Long_hiss_gives_no_words_but_speech_that_barely_rises_above_it_is_still_heard()
    {
        float[] hiss = InNoise(new float[30 * Rate], 10, "white");
        float[][] faint =
        [
            .. Speech.Take(20).Select(each => InNoise(each.Audio().Samples.ToArray(), snr: 0))
                .Where(samples => SpeechDetector.IsSteady(
                    Recognizer.Chain.Extractor.Extract(new Utterance("faint", new Waveform(samples, Rate))).Mel,
                    Recognizer.Model.FrontEnd,
                    decibels: 7)),
        ];

        Assert.Empty(Recognizer.Recognize(hiss, Rate).Words);
        Assert.Contains(faint, samples => Recognizer.Recognize(samples, Rate).Words.Count > 0);
    }

    [Fact]
    public void Words_that_verification_drops_are_marked_and_listed()
    {
        float[] hiss = InNoise(new float[2 * Rate], 10, "white");
        Recognition Recognize(VerificationMode mode) =>
            new SpeechRecognizer(Model(), new() { Grammar = SpeechGrammar.OneOf("one", "two"), Verification = mode })
                .Recognize(hiss, Rate);

        Recognition unverified = Recognize(VerificationMode.Off);

        Assert.Equal((1, false), (unverified.Words.Count, unverified.IsRejected));
        Assert.All([Recognize(VerificationMode.Auto), Recognize(VerificationMode.Always)], result =>
            Assert.Equal(
                ("", true, unverified.Text), (result.Text, result.IsRejected, Assert.Single(result.RejectedWords).Text)));
    }

    [Fact]
    public void A_grammar_that_demands_a_word_gets_one_though_the_beam_loses_them_all()
    {
        Utterance single = Speech.First(each => each.Words.Count == 1);
        Waveform audio = new(InNoise(single.Audio().Samples.ToArray(), snr: 10), Rate);
        RecognizerOptions options = new()
        {
            Grammar = SpeechGrammar.OneOf(single.Text()),
            Search = new() { Beam = 20, WordPenalty = 1500 },
        };

        Assert.Equal(single.Text(), new SpeechRecognizer(Model(), options).Recognize(audio).Text);
    }

    [Fact]
    public void Eight_threads_on_one_recognizer_give_the_results_of_one()
    {
        static string Summary(Recognition result) => $"{result.Text} {result.LogLikelihood:R} {result.Confidence:R}";
        Waveform[] audio = [.. Speech.Take(8).Select(each => new Waveform(Stream([each], snr: 10, pauseSeconds: 0.3), Rate))];
        string Hear(SpeechRecognizer recognizer, int i) =>
            string.Join(
                '|', recognizer.Listen(Rate).Push(audio[i].Samples.Span).Append(recognizer.Recognize(audio[i])).Select(Summary));
        SpeechRecognizer shared = new(Model(), new() { Confidences = true, Threads = 8 });
        string[] together = new string[audio.Length];
        using Barrier start = new(audio.Length);
        Thread[] threads =
        [
            .. audio.Select((_, i) => new Thread(() =>
            {
                start.SignalAndWait();
                together[i] = Hear(shared, i);
            })),
        ];

        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.Equal(audio.Select((_, i) => Hear(Recognizer, i)), together);
        Assert.Equal(Recognizer.Recognize(Speech).Select(Summary), shared.Recognize(Speech).Select(Summary));
    }

    [Fact]
    public void Cancelling_stops_before_the_next_speaker_and_leaves_the_recognizer_usable()
    {
        using CancellationTokenSource cancellation = new();
        int reports = 0;

        Assert.Throws<OperationCanceledException>(() => Recognizer.Recognize(
            Speech,
            new OnProgress(_ =>
            {
                reports++;
                cancellation.Cancel();
            }),
            cancellation.Token));

        Assert.Equal(1, reports);
        Assert.Equal(Said.Text(), Recognizer.Recognize(Said.Audio()).Text);
    }

    [Fact]
    public void Grammars_come_from_phrases_word_lists_and_text()
    {
        SpeechGrammar[] grammars =
        [
            SpeechGrammar.OneOf("one", Said.Text().ToUpperInvariant(), "two two"),
            SpeechGrammar.Loop(Said.Text()),
            SpeechGrammar.Parse($"public <a> = nine; public <b> = {Said.Text()};", rule: "b"),
        ];

        Assert.All(grammars, grammar => Assert.Equal(Said.Text(), Recognizer.WithGrammar(grammar).Recognize(Said.Audio()).Text));
        Assert.Equal(["a", "b", "c"], SpeechGrammar.Loop("a b", "c a").Words);
        Assert.True(double.IsNegativeInfinity(SpeechGrammar.OneOf("a b", "c d").Automaton.LogProbability(["a", "d"])));
        Assert.Throws<AsrException>(() => SpeechGrammar.OneOf(" "));
        Assert.Contains(
            "\"lights\"", Assert.Throws<AsrException>(() => Recognizer.WithGrammar(SpeechGrammar.OneOf("lights one"))).Message);
    }

    [Fact]
    public void A_new_word_needs_no_training_and_is_saved_with_the_model()
    {
        using MemoryStream file = new();
        Model().WithWord("pin", Said.Text()).Save(file);
        file.Position = 0;

        SpeechRecognizer recognizer = new(SpeechModel.Load(file), new() { Grammar = SpeechGrammar.OneOf("one", "pin") });

        Assert.Equal("pin", recognizer.Recognize(Said.Audio()).Text);
        Assert.DoesNotContain("pin", Model().Words);
        Assert.Contains("'P'", Assert.Throws<AsrException>(() => Model().WithWord("pin", "P IH N")).Message);
        Assert.Throws<AsrException>(() => Model().WithWord("pin"));
        Assert.Throws<AsrException>(() => Model().WithWord("two words", "one"));
    }

    [Fact]
    public void One_threshold_rejects_speech_outside_the_grammar()
    {
        SpeechRecognizer recognizer = new(Model(), new() { Grammar = SpeechGrammar.OneOf(Said.Text()), RejectBelow = 0.5 });

        Recognition inside = recognizer.Recognize(Said.Audio()), outside = recognizer.Recognize(Strings[1].Audio());

        Assert.Equal((Said.Text(), false), (inside.Text, inside.IsRejected));
        Assert.Equal(("", true), (outside.Text, outside.IsRejected));
        Assert.Throws<AsrException>(() => new SpeechRecognizer(Model(), new() { RejectBelow = 50 }));
    }

    [Fact]
    public void A_transcript_is_aligned_or_the_reason_is_given()
    {
        Recognition aligned = Recognizer.Align(Said.Audio(), Said.Text());

        Assert.Equal(Said.Text(), aligned.Text);
        Assert.Equal(0.3, aligned.Words[0].Start.TotalSeconds, tolerance: 0.1);
        Assert.Contains("\"eleven\"", Assert.Throws<AsrException>(() => Recognizer.Align(Said.Audio(), "eleven")).Message);
    }

    [Fact]
    public void Scoring_counts_a_missing_result_as_deletions()
    {
        Corpus two = new("two", Strings[..2]);

        Assert.Equal(
            new(Said.Words.Count, 0, Strings[1].Words.Count, 0), SpeechScorer.Score(two, Recognizer.Recognize(two).Take(1)));
        Assert.Equal(new(2, 1, 0, 1), SpeechScorer.Score("one two three", "ONE too three four"));
    }
}
