using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Experiments.Pictures;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

/// <summary>Recordings that are not one sentence in one noise.</summary>
public class RecordingTests
{
    private const int Pause = 16;

    private static readonly SpeechRecognizer Vts = new(Model());
    private static readonly string Said = string.Join(' ', Strings.Select(each => each.Text()));

    // Over 50 s, in which the speech is a seventh.
    private static readonly Waveform Sparse = new(Stream(Strings, snr: 20, Pause), Rate);

    [Theory]
    [InlineData("vts")]
    [InlineData("cms")]
    [InlineData("robust")]
    public void Zeros_round_and_inside_a_recording_change_only_the_times(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain));
        float[] plain = Stream(Strings[..2], snr: 15, pauseSeconds: 0), zeros = new float[Rate];
        int between = Strings[0].Audio().Samples.Length;

        Recognition expected = recognizer.Recognize(plain, Rate);
        Recognition padded = recognizer.Recognize([.. zeros, .. plain[..between], .. zeros, .. plain[between..], .. zeros], Rate);

        Assert.Equal((expected.Text, expected.LogLikelihood), (padded.Text, padded.LogLikelihood));
        Assert.Equal(expected.Words[0].Start.TotalSeconds + 1, padded.Words[0].Start.TotalSeconds, tolerance: 0.011);
        Assert.Equal(expected.Words[^1].End.TotalSeconds + 2, padded.Words[^1].End.TotalSeconds, tolerance: 0.011);
    }

    [Fact]
    public void A_long_recording_has_its_words_at_their_times_with_confidences_and_alternatives()
    {
        Recognition result = new SpeechRecognizer(Model(), new() { Alternatives = 3 }).Recognize(Sparse);

        Assert.Equal(Said, result.Text);
        AssertTimes(result);
        Assert.All(result.Words, word => Assert.InRange(word.Confidence.Value, 0.1, 1));
        Assert.Equal((Said, 3), (result.Alternatives[0].Text, result.Alternatives.DistinctBy(each => each.Text).Count()));
        Assert.InRange(
            result.Lattice.Frames[^1] * result.Lattice.FrameSeconds, result.Words[^1].End.TotalSeconds, Sparse.Seconds);
    }

    [Fact]
    public void One_sentence_may_span_long_pauses_and_a_long_recording_may_hold_a_series_of_them()
    {
        Recognition Under(params string[] sentences) => Vts.WithGrammar(SpeechGrammar.OneOf(sentences)).Recognize(Sparse);
        string[] each = [.. Strings.Select(said => said.Text())];

        Assert.Equal(Said, Under(Said, each[0]).Text);
        Assert.Equal(Said, Under(each).Text);
        Assert.False(Under($"{Said} one two three").IsComplete);
    }

    [Fact]
    public void Sentences_of_a_long_recording_need_no_pause_between_them()
    {
        Recognition result = Vts.WithGrammar(SpeechGrammar.OneOf(Strings.SelectMany(each => each.Words))).Recognize(Sparse);

        Assert.Equal((Said, true), (result.Text, result.IsComplete));
    }

    [Fact]
    public void Speech_that_a_transcript_lacks_is_passed_over_and_words_that_the_audio_lacks_are_placed()
    {
        Waveform announced = new(Stream([Strings[1], .. Strings, Strings[1]], snr: 20, Pause), Rate);
        string unread = string.Join(' ', Enumerable.Repeat("nine eight", 40));

        Recognition result = Vts.Align(announced, Said);
        var refusal = Assert.Throws<AsrException>(() => Vts.Align(Sparse, $"{Said} {unread}"));

        AssertTimes(result, start: Strings[1].Audio().Seconds + Pause);
        Assert.Contains("from 38 s on", refusal.Message);
    }

    [Theory]
    [InlineData("speech")]
    [InlineData("tones")]
    [InlineData("pink")]
    public void Sound_with_no_pause_is_cut_into_short_stretches_that_lose_no_sample(string sound)
    {
        static float[] Trimmed(Utterance said) => said.Audio().Samples[(Rate * 3 / 10)..^(Rate * 3 / 10)].ToArray();
        float[] samples = sound switch
        {
            "speech" => InNoise([.. Speech.Concat(Speech).SelectMany(Trimmed)], snr: 20),
            "tones" => [.. Enumerable.Range(0, 90 * Rate).Select(n => MathF.Sin(n % 1000 * (0.2f + n / 1000 % 7 / 30f)) / 9)],
            _ => InNoise(new float[90 * Rate], snr: 0),
        };

        Excerpt[] stretches = [.. Segmenter.Cut(new AudioSource(sound, new Waveform(samples, Rate).Open))];

        Assert.InRange(samples.Length, 60 * Rate, 200 * Rate);
        Assert.All(stretches, each => Assert.InRange(each.Audio.Seconds, 0, 20.01));
        Assert.True(samples.SequenceEqual(stretches.SelectMany(each => each.Audio.Samples.ToArray())));
    }

    [Fact]
    public void A_long_recording_is_aligned_with_silence_between_its_stretches()
    {
        Recognition result = Vts.Align(Sparse, Said);

        Assert.Equal(Said, result.Text);
        AssertTimes(result);
        Assert.All(
            result.Hypothesis.Segments.Zip(result.Hypothesis.Segments.Skip(1)),
            pair => Assert.Equal(pair.First.FirstFrame + pair.First.FrameCount, pair.Second.FirstFrame));
    }

    [Fact]
    public void Each_noise_of_a_short_recording_gets_its_own_estimate()
    {
        float[] samples =
        [
            .. Stream(Strings[..1], snr: 40, 0), .. Stream(Strings[1..2], snr: 12, 0),
            .. InNoise(Strings[2].Audio().Samples.ToArray(), snr: 28, "white"),
        ];

        Findings[] found = [.. Findings.Of(Vts, new("one", [new("one", new Waveform(samples, Rate))]), null, everyFrame: false)];

        Assert.Equal(Strings.Select(each => each.Text()), found.Select(each => each.Result.Text));
        Assert.Equal(Strings[0].Audio().Seconds, found[1].Stretch.Value.Start, tolerance: 0.1);
        Assert.True(found[0].SnrDecibels > found[1].SnrDecibels + 15);
        Assert.Equal(Said, Vts.Recognize(samples, Rate).Text);
    }

    [Fact]
    public void Zeros_are_left_out_beside_a_noise_that_swings() => Assert.All(Speech.Take(20), said =>
    {
        float[] plain = InNoise(said.Audio().Samples.ToArray(), snr: 25, "swell"), padded = [.. new float[Rate], .. plain];

        Assert.Equal(plain.Length, Excerpt.Unmuted(new(padded, Rate)).Audio.Samples.Length, tolerance: 80.0);
    });

    [Fact]
    public void The_pauses_of_a_quiet_part_are_not_taken_for_muting()
    {
        float[] samples = [.. Stream(Strings[..2], snr: 12, 0), .. Stream(Strings[2..], snr: 45, 0)];

        Excerpt[] stretches = [.. Segmenter.Cut(new AudioSource("two", new Waveform(samples, Rate).Open))];

        Assert.Equal(samples.Length, stretches.Sum(each => each.Audio.Samples.Length));
        Assert.Single(stretches, each => each.HasNewNoise);
    }

    [Theory]
    [InlineData("vts")]
    [InlineData("cms")]
    [InlineData("muse")]
    public void Hiss_and_tones_give_no_words_and_a_beep_adds_none(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain));
        float[] Tone(double seconds) =>
            [.. Enumerable.Range(0, (int)(seconds * Rate)).Select(n => (float)(0.05 * Math.Sin(Math.Tau * 440 * n / Rate)))];
        float[] beep = [.. new float[Rate], .. Tone(0.3), .. new float[Rate / 2]];
        float[][] sounds = [[.. new float[Rate], .. InNoise(new float[15 * Rate], 20, "white")], Tone(2), InNoise([.. beep], 40)];
        float[] prompted = InNoise([.. beep, .. Strings[0].Audio().Samples.Span, .. new float[Rate]], 40);

        Assert.All(sounds, samples => Assert.Empty(recognizer.Recognize(samples, Rate).Words));
        Assert.Equal(Strings[0].Text(), recognizer.Recognize(prompted, Rate).Text);
        Assert.Equal(Strings[0].Text(), string.Concat(recognizer.Listen(Rate).Push(prompted).Where(each => each.IsFinal)));
    }

    [Fact]
    public void Training_cuts_long_recordings_by_itself()
    {
        Corpus joined = new("joined", Speech.Chunk(Speech.Count).Select(own =>
            new Utterance(own[0].Id, new Waveform(Stream(own, pauseSeconds: 3), Rate))
            {
                Words = [.. own.SelectMany(each => each.Words)],
            }));

        SpeechModel model = SpeechTrainer.Train(joined, Small with { Method = "vts" });

        Assert.All(joined, each => Assert.InRange(each.Audio().Seconds, 120, 1000));
        Assert.InRange(SpeechScorer.Score(Speech, new SpeechRecognizer(model).Recognize(Speech)).Wer, 0, 5);
    }

    [Fact]
    public void A_long_recording_whose_words_cannot_be_found_is_not_trained_on()
    {
        string[] wrong = [.. Speech.SelectMany(each => each.Words).Reverse().Select(word => "\u044f" + word)];
        Corpus joined =
            new("joined", [new Utterance("a", new Waveform(Stream(Speech, pauseSeconds: 3), Rate)) { Words = wrong }]);

        var refusal = Assert.Throws<InputException>(() => SpeechTrainer.Train(joined, Small with { Method = "cms" }));

        Assert.Contains("Skipping 1 of 1", refusal.Message);
    }

    [Fact]
    public void Zeros_do_not_stop_enhancement_and_stay_silent()
    {
        float[] plain = Stream(Strings[..1], snr: 10), zeros = new float[Rate / 2];
        float[] Enhanced(float[] samples) => Enhancer.Enhance(new(samples, Rate)).Samples.ToArray();

        Assert.Equal([.. zeros, .. Enhanced(plain), .. zeros], Enhanced([.. zeros, .. plain, .. zeros]));
    }

    private static void AssertTimes(Recognition result, double start = 0)
    {
        int word = 0;
        foreach (Utterance said in Strings)
        {
            Assert.Equal(start + 0.3, result.Words[word].Start.TotalSeconds, tolerance: 0.25);
            word += said.Words.Count;
            Assert.Equal(start + said.Audio().Seconds - 0.3, result.Words[word - 1].End.TotalSeconds, tolerance: 0.25);
            start += said.Audio().Seconds + Pause;
        }
    }
}
