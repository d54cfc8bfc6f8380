using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public class LiveSessionTests
{
    private static readonly SpeechRecognizer Vts = new(Model());

    private static string[] Said => [.. Strings.Select(each => each.Text())];

    [Theory]
    [InlineData("vts", 8000)]
    [InlineData("vts:passes=1", 22050)]
    [InlineData("robust", 8000)]
    public void Any_chunking_gives_the_same_results(string chain, int rate)
    {
        SpeechRecognizer recognizer = new(Model(chain.Split(':')[0]), new() { Method = chain });
        float[] samples = Resampler.Convert(new(Stream(Strings, snr: 15), Rate), rate).Samples.ToArray();
        Random random = new(1);
        string[] Heard(Func<int> size) =>
        [
            .. Listen(recognizer.Listen(rate), samples, size).Select(each =>
                $"{each.Result.Id} {each.Result.IsFinal} {each.Result.LogLikelihood:R} "
                + string.Join(' ', each.Result.Words.Select(word => $"{word.Text} {word.Start} {word.End} {word.Confidence:R}"))),
        ];

        string[] whole = Heard(() => samples.Length);

        Assert.True(whole.Length > Strings.Length);
        Assert.Equal(whole, Heard(() => 1));
        Assert.Equal(whole, Heard(() => random.Next(3000)));
    }

    [Fact]
    public void Partial_results_come_first_and_the_final_one_within_half_a_second_in_noise()
    {
        List<(Recognition Result, double At)> heard = Listen(Vts.Listen(Rate), Stream(Strings, snr: 15));
        var finals = heard.FindAll(each => each.Result.IsFinal);

        Assert.Equal(Said, finals.Select(final => final.Result.Text));
        double start = 0;
        foreach (var (said, (result, at)) in Strings.Zip(finals))
        {
            double speechStart = start + 0.3, speechEnd = start + said.Audio().Seconds - 0.3;
            Assert.InRange(at - speechEnd, 0, 0.5);
            Assert.Equal(speechStart, result.Words[0].Start.TotalSeconds, tolerance: 0.15);
            Assert.Equal(speechEnd, result.Words[^1].End.TotalSeconds, tolerance: 0.2);
            Assert.All(result.Words, word => Assert.InRange(word.Confidence.Value, 0, 1));
            Assert.Contains(heard, each => !each.Result.IsFinal && each.Result.Id == result.Id && each.At < speechEnd);
            start += said.Audio().Seconds + 1;
        }
    }

    [Theory]
    [InlineData("cms:scope=running", null)]
    [InlineData("cms", "raw+muse")]
    [InlineData("splice", null)]
    [InlineData("ssm", null)]
    [InlineData("imm", null)]
    [InlineData("vts", "vts:passes=1")]
    [InlineData("cms", null)]
    [InlineData("vts", "raw+pmc")]
    [InlineData("vts", "cmllr")]
    [InlineData("robust", null)]
    public void Methods_work_live_with_partial_results(string trained, string? decoded)
    {
        SpeechRecognizer recognizer = new(Model(trained), new() { Method = decoded });

        Recognition[] heard = [.. Listen(recognizer.Listen(Rate), Stream(Strings, snr: 35)).Select(each => each.Result)];

        Recognition[] finals = Array.FindAll(heard, result => result.IsFinal);
        Assert.InRange(
            SpeechScorer.Score(string.Join(' ', Said), string.Join(' ', finals.Select(final => final.Text))).Errors, 0, 1);
        Assert.Equal(Strings.Length, finals.Length);
        Assert.Contains(heard, result => !result.IsFinal);
    }

    [Theory]
    [InlineData("vts")]
    [InlineData("cms:scope=running")]
    public void Silence_and_steady_noise_give_no_results(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain), new() { Grammar = SpeechGrammar.OneOf("one", "two") });
        float[][] sounds =
            [[], new float[5 * Rate], InNoise(new float[20 * Rate], 0), InNoise(new float[20 * Rate], 10, "white")];

        Assert.All(sounds, samples => Assert.Empty(Listen(recognizer.Listen(Rate), samples)));
    }

    [Fact]
    public void Words_that_the_first_pass_makes_of_a_gust_of_noise_are_withdrawn()
    {
        float[] gust = InNoise(new float[Rate * 4 / 10], snr: 16), calm = InNoise(new float[Rate], snr: 25);
        float[] samples = [.. Strings.SelectMany(each => (float[])[.. Stream([each], snr: 25), .. gust, .. calm])];

        Recognition[] finals = [.. Listen(Vts.Listen(Rate), samples).Select(each => each.Result).Where(each => each.IsFinal)];

        Assert.Contains(finals, final => final is { Text: "", IsRejected: true });
        Assert.Equal(Said, finals.Where(final => !final.IsRejected).Select(final => final.Text));
    }

    [Fact]
    public void Speech_in_noise_is_heard_at_a_far_lower_level_than_the_model_was_trained_at() =>
        Assert.Equal(Said, Finals(Vts.Listen(Rate), Array.ConvertAll(Stream(Strings, snr: 15), sample => sample / 30)));

    [Fact]
    public void A_longer_end_silence_keeps_strings_together()
    {
        LiveSession session = Vts.Listen(Rate, new() { EndSilence = TimeSpan.FromSeconds(1.2) });

        Assert.Equal([string.Join(' ', Said)], Finals(session, Stream(Strings, pauseSeconds: 0.1)));
    }

    [Theory]
    [InlineData("vts", null)]
    [InlineData("cms", "raw+muse")]
    public void A_pause_in_mid_sentence_does_not_end_it(string trained, string? decoded)
    {
        string sentence = $"{Said[0]} {Said[1]}";
        SpeechRecognizer recognizer = new(Model(trained), new() { Method = decoded, Grammar = SpeechGrammar.OneOf(sentence) });
        LiveSession session = recognizer.Listen(Rate);

        Assert.Equal([sentence], Finals(session, Stream(Strings[..2], pauseSeconds: 0)));
    }

    [Fact]
    public void Speech_without_a_pause_is_cut_between_words()
    {
        Utterance[] strings = [.. Speech.Where(each => each.Speaker == Strings[0].Speaker)];
        float[] samples = [.. strings.Concat(strings).SelectMany(each => each.Audio().Samples[2400..^2400].ToArray())];
        LiveSession session =
            Vts.Listen(Rate, new() { LongestUtterance = TimeSpan.FromSeconds(4), EndSilence = TimeSpan.FromSeconds(1) });

        string[] finals = Finals(session, InNoise([.. new float[Rate], .. samples], snr: 30));

        Assert.True(finals.Length >= samples.Length / Rate / 4 && finals.Length > 2);
        Assert.InRange(SpeechScorer.Score(
            string.Join(' ', strings.Concat(strings).Select(each => each.Text())), string.Join(' ', finals)).Wer, 0, 5);
    }

    [Fact]
    public void Speech_at_the_very_start_and_end_is_heard() =>
        Assert.Equal([Said[0]], Finals(Vts.Listen(Rate), Strings[0].Audio().Samples[2400..^2400].ToArray()));

    [Fact]
    public void It_recovers_from_muting_clipping_and_a_step_in_the_noise()
    {
        float[] clipped = Array.ConvertAll(Stream(Strings), sample => Math.Clamp(sample * 200, -1, 1));
        float[] louder = InNoise(new float[4 * Rate], snr: 15);
        float[] samples = [.. Stream(Strings, snr: 35), .. new float[3 * Rate], .. clipped, .. louder,
            .. Stream([.. Strings, .. Strings], snr: 15)];

        Assert.EndsWith(string.Join(' ', Said), string.Join(' ', Finals(Vts.Listen(Rate), samples)));
    }

    [Fact]
    public void A_grammar_takes_effect_at_the_next_utterance()
    {
        LiveSession session = Vts.Listen(Rate, new() { PartialResults = false });
        float[] samples = Stream(Strings[..1]);

        session.Push(samples.AsSpan(0, Rate * 6 / 10));
        session.Grammar = SpeechGrammar.OneOf(Said[1]);
        Assert.Throws<AsrException>(() => session.Grammar = SpeechGrammar.OneOf("aardvark"));

        Assert.Equal(Said[0], Assert.Single(session.Push(samples.AsSpan(Rate * 6 / 10))).Text);
        Assert.DoesNotContain(Said[0], session.Push(samples).Select(result => result.Text));
        Assert.Equal(Said[1], Assert.Single(session.Push(Stream(Strings[1..2]))).Text);
    }

    [Fact]
    public void A_bad_chunk_is_refused_and_the_session_goes_on_until_it_ends()
    {
        LiveSession session = Vts.Listen(Rate, new() { PartialResults = false });
        short[] samples = Array.ConvertAll(Stream(Strings[..1]), sample => (short)(sample * 32768));

        Assert.Throws<AsrException>(() => session.Push([0, float.NaN]));
        Assert.Equal(Said[0], Assert.Single(session.Push(samples)).Text);
        Assert.Empty(session.End());
        Assert.Throws<InvalidOperationException>(() => session.Push(samples));
        Assert.Throws<AsrException>(() => Vts.Listen(rate: 0));
    }

    [Fact]
    public async Task A_stream_of_bytes_may_be_a_wav_file_or_raw_samples()
    {
        byte[] wav = Wav(Stream(Strings));
        using MemoryStream whole = new(wav), raw = new(wav[44..]);
        LiveOptions finals = new() { PartialResults = false };

        Assert.Equal(Said, await Vts.ListenAsync(whole, finals).Select(result => result.Text).ToArrayAsync());
        Assert.Equal(
            Said, await Vts.ListenAsync(raw, finals with { Raw = new(Rate) }).Select(result => result.Text).ToArrayAsync());
        Assert.True(whole.CanRead);
    }

    [Fact]
    public async Task Results_come_while_a_stream_is_still_open_and_waiting_can_be_cancelled()
    {
        using CancellationTokenSource cancellation = new();
        using StalledStream bytes = new(Wav(Stream(Strings[..1]))[44..]);
        LiveOptions options = new() { PartialResults = false, Raw = new(Rate) };
        await using IAsyncEnumerator<Recognition> results =
            Vts.ListenAsync(bytes, options, cancellation.Token).GetAsyncEnumerator();

        Assert.True(await results.MoveNextAsync());
        Task<bool> waiting = results.MoveNextAsync().AsTask();
        await bytes.Stalled.Task;
        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
    }

    private static string[] Finals(LiveSession session, float[] samples) =>
        [.. Listen(session, samples).Where(each => each.Result is { IsFinal: true, Text: not "" })
            .Select(each => each.Result.Text)];

    private static List<(Recognition Result, double At)> Listen(LiveSession session, float[] samples, Func<int> size = null)
    {
        List<(Recognition, double)> heard = [];
        for (int first = 0, end; first < samples.Length; first = end)
        {
            end = Math.Min(first + (size?.Invoke() ?? 80), samples.Length);
            foreach (Recognition result in session.Push(samples.AsSpan(first..end)))
            {
                heard.Add((result, (double)end / Rate));
            }
        }

        return [.. heard, .. session.End().Select(result => (result, (double)samples.Length / Rate))];
    }

    /// <summary>Gives its bytes and then waits for ever, deaf to cancellation, as a console's input does.</summary>
    private sealed class StalledStream(byte[] bytes) : MemoryStream(bytes)
    {
        public TaskCompletionSource Stalled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            Position < Length || !Stalled.TrySetResult()
                ? Task.FromResult(Read(buffer, offset, count))
                : new TaskCompletionSource<int>().Task;
    }
}
