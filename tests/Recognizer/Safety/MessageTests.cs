using AsrEngine.Cli.Shell;
using AsrEngine.Data.Audio;
using AsrEngine.Recognizer.Tests.Formats;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Recognizer.Tests.Safety;

public sealed class MessageTests : ToneFolder
{
    [Theory]
    [InlineData("align @model.asr @many")]
    [InlineData("train @many --method none --gaussians 1 -o @new.asr")]
    public void Wrong_transcripts_are_named_worst_first(string command)
    {
        ToneWords.Write(Folder, "many", count: 60);
        Assert.DoesNotContain("poor fit", Run(command).Error);

        Say("many/long.wav", "1st Işık Işık Işık");
        File.AppendAllText(Folder["many/wav.scp"], "long long.wav\n");
        File.AppendAllText(Folder["many/text"], "long 1st\n");
        Assert.Matches(@"1 of 61 recordings are a poor fit.*Worst first: long \(near", Run(command).Error);
    }

    [Fact]
    public void A_skipped_utterance_is_named_once()
    {
        File.AppendAllText(Folder["k/wav.scp"], "short I-10.wav\n");
        File.AppendAllText(Folder["k/text"], $"short{string.Concat(Enumerable.Repeat(" 1st", 30))}\n");
        Assert.Single(Run("train @k -o @new.asr").Error.Split('\n'), line => line.Contains("short", StringComparison.Ordinal));
    }

    [Fact]
    public void A_thousand_unknown_words_get_a_short_message_and_a_file()
    {
        Folder.Write("words.dict", "1st a b\n'em b\nIşık c\n");
        File.AppendAllText(Folder["k/wav.scp"], "odd I-10.wav\n");
        File.AppendAllText(Folder["k/text"], $"odd {string.Join(' ', Enumerable.Range(0, 1000).Select(i => $"w{i}"))}\n");

        ToolRun run = Run("train @k --lexicon @words.dict -o @new.asr");

        string list = run.Error.Split("The whole list is in ")[1].Trim();
        Assert.Equal(2, run.ExitCode);
        Assert.InRange(run.Error.Length, 1, 700);
        Assert.Contains("w999 (1)", File.ReadAllText(list));
        Directory.Delete(Path.GetDirectoryName(list)!, recursive: true);
    }

    [Fact]
    public void Many_failures_of_one_kind_are_summed_up_and_listed_beside_the_output()
    {
        File.AppendAllLines(Folder["k/wav.scp"], Enumerable.Range(0, 50).Select(i => $"gone{i} gone{i}.wav"));
        ToolRun run = Run("decode @model.asr @k -o @out");

        Assert.Equal((1, 10), (run.ExitCode, run.Error.Split("no such file").Length - 1));
        Assert.Contains($"40 more like those are not shown. The whole list is in {Folder["out.problems.txt"]}", run.Error);
        Assert.Equal(50, File.ReadLines(Folder["out.problems.txt"]).Count(line => line.Contains("no such file")));
    }

    [Theory]
    [InlineData("a")]
    [InlineData("z")]
    public void One_file_at_a_lower_rate_is_named_and_does_not_set_the_models(string odd)
    {
        foreach (string name in Enumerable.Range(0, 40).Select(i => $"m{i}").Append(odd))
        {
            WavFile.Write(Folder[$"mixed/{name}.wav"], Resampler.Convert(ToneWords.Say(["1st"], 1), name == odd ? 8000 : 16_000));
            Folder.Write($"mixed/{name}.txt", "1st");
        }

        Assert.Contains($"{odd}.wav (8000 Hz)", Run("train @mixed --method none --gaussians 1 -o @new.asr").Error);
        Assert.Equal(16_000, SpeechModel.Load(Folder["new.asr"]).FrontEnd.Rate);
    }

    [Fact]
    public void Aligning_where_all_fail_lists_them_and_keeps_the_old_output()
    {
        Folder.Write("text", "I-10 unheard\n");
        Folder.Write("out", "old");
        Assert.Equal(1, Run("align @model.asr @k --text @text -o @out").ExitCode);
        Assert.Equal("old", File.ReadAllText(Folder["out"]));
    }

    [Fact]
    public void Long_work_shows_its_progress_in_a_file_too()
    {
        SteppedClock clock = new();
        using StringWriter error = new() { NewLine = "\n" };
        using TerminalLog log = new(new(TextWriter.Null, error) { Clock = clock }, LogLevel.Information);

        clock.Advance(9);
        Assert.Empty(error.ToString());
        clock.Advance(1);
        log.Report(new("Decoding", 3, 8));
        clock.Advance(15);
        Assert.Equal("Working, after 10 s.\nDecoding: 3 of 8, after 20 s.\n", error.ToString());
    }

    private sealed class SteppedClock : TimeProvider
    {
        private TimerCallback? _tick;
        private long _seconds;

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => _seconds;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            _tick = callback;
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }

        public void Advance(int seconds)
        {
            for (int i = 0; i < seconds; i++)
            {
                _seconds++;
                _tick?.Invoke(null);
            }
        }
    }
}
