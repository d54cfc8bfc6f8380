using AsrEngine.Data;
using AsrEngine.Data.Audio;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;
using static AsrEngine.Recognizer.Tests.Voice.WakeScene;

namespace AsrEngine.Recognizer.Tests.Voice;

public class SpottingTests
{
    private static readonly KeywordSpotter Spotter = new(Model(), [new(Wake)]);

    // Long enough for the chain to be started afresh twice.
    private static readonly float[] Scene = Stream([Said, .. Others, Said], snr: 25);
    private static readonly double SecondStart = (double)Scene.Length / Rate - 1 - Said.Audio().Seconds;

    [Fact]
    public void A_phrase_is_found_where_it_is_said_and_nowhere_else()
    {
        IReadOnlyList<Detection> found = Spotter.Spot(new Waveform(Scene, Rate));

        Assert.InRange(SecondStart, 12, 30);
        Assert.Equal([Wake, Wake], found.Select(detection => detection.Phrase));
        foreach ((Detection detection, double start) in found.Zip([0, SecondStart]))
        {
            Assert.Equal(start + Words[0].Start.TotalSeconds, detection.Start.TotalSeconds, tolerance: 0.1);
            Assert.Equal(start + Words[1].End.TotalSeconds, detection.End.TotalSeconds, tolerance: 0.1);
        }
    }

    [Fact]
    public void Any_chunking_gives_the_detections_of_the_file()
    {
        SpottingSession session = Spotter.Listen(Rate);

        Assert.Equal(
            Spotter.Spot(new Waveform(Scene, Rate)),
            [.. Scene.Chunk(77).SelectMany(chunk => session.Push(chunk)), .. session.End()]);
    }

    [Fact]
    public void A_phrase_is_found_across_a_restart_of_the_chain_and_at_the_very_end()
    {
        ReadOnlyMemory<float> phrase = Said.Audio().Samples[..(int)(Words[1].End.TotalSeconds * Rate)];

        Assert.All(Enumerable.Range(0, 5), i => Assert.Single(
            Spotter.Spot(new Waveform(InNoise([.. new float[Rate * (45 + 3 * i) / 10], .. phrase.Span], snr: 25), Rate))));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(3 * Rate)]
    public void Silence_and_noise_hold_nothing(int samples)
    {
        Assert.Empty(Spotter.Spot(new Waveform(new float[samples], Rate)));
        Assert.Empty(Spotter.Spot(new Waveform(samples < Rate ? new float[samples] : InNoise(new float[samples], snr: 5), Rate)));
    }

    [Theory]
    [InlineData("one", 1.5, "from 0 to 1")]
    [InlineData(" ", 0.5, "from 1 to 8 words")]
    [InlineData("one eleven", 0.5, "\"eleven\"")]
    public void A_keyword_that_cannot_work_is_refused(string phrase, double threshold, string message) => Assert.Contains(
        message, Assert.Throws<AsrException>(() => new KeywordSpotter(Model(), [new(phrase, threshold)])).Message);

    [Fact]
    public void A_session_takes_only_the_command_after_its_wake_word_and_loses_none_of_it()
    {
        SpeechRecognizer recognizer = new(Model(), new() { Grammar = SpeechGrammar.Parse(Jsgf) });
        LiveSession session = recognizer.Listen(Rate, new() { WakeWords = [new(Wake)] });

        Recognition[] heard = [.. session.Push(Scene), .. session.End()];

        Recognition[] finals = Array.FindAll(heard, result => result.IsFinal);
        Assert.Equal((false, "", Wake), (heard[0].IsFinal, heard[0].Text, heard[0].Wake.Phrase));
        Assert.Equal([("1", Command), ("2", Command)], finals.Select(result => (result.Id, result.Slots["digits"])));
        Assert.Equal(SecondStart + Words[3].Start.TotalSeconds, finals[1].Words[1].Start.TotalSeconds, tolerance: 0.06);
    }

    [Theory]
    [InlineData(1.5, false)]
    [InlineData(3, true)]
    public void A_command_may_follow_a_pause_until_the_time_is_out(double pauseSeconds, bool isLate)
    {
        ReadOnlySpan<float> phrase = Said.Audio().Samples.Span[..(int)(Words[1].End.TotalSeconds * Rate)];
        float[] samples =
            InNoise([.. phrase, .. new float[(int)(pauseSeconds * Rate)], .. Others[0].Audio().Samples.Span], snr: 25);
        LiveSession session = new SpeechRecognizer(Model())
            .Listen(Rate, new() { WakeWords = [new(Wake)], CommandTimeout = TimeSpan.FromSeconds(2.2) });

        Recognition final = Assert.Single([.. session.Push(samples), .. session.End()], result => result.IsFinal);

        Assert.Equal((isLate, isLate ? "" : Others[0].Text()), (final.IsRejected, final.Text));
    }

    [Fact]
    public void A_wake_word_that_is_said_again_starts_afresh()
    {
        ReadOnlySpan<float> whole = Said.Audio().Samples.Span, phrase = whole[..(int)(Words[1].End.TotalSeconds * Rate)];
        LiveSession session = new SpeechRecognizer(Model(), new() { Grammar = SpeechGrammar.OneOf(Command), RejectBelow = 0.5 })
            .Listen(Rate, new() { WakeWords = [new(Wake)] });

        Recognition[] heard = [.. session.Push(InNoise([.. phrase, .. new float[Rate], .. whole], snr: 25)), .. session.End()];

        Assert.Equal([("1", ""), ("2", Command)], heard.Where(each => each.IsFinal).Select(each => (each.Id, each.Text)));
    }

    [Fact]
    public void A_keyword_is_pronounced_as_a_grammars_word_would_be()
    {
        string stored = Path.Combine(Outside.Repository, "tests", "Recognizer", "Stored", "Version1");
        SpeechModel model = SpeechModel.Load(Path.Combine(stored, "spelling.asr"));

        Assert.Single(new KeywordSpotter(model, [new("nine-four")]).Spot(Path.Combine(stored, "clean.wav")));
    }

    [Fact]
    public void The_tool_writes_a_line_for_each_detection_of_files_and_streams_and_lists_what_it_cannot_read()
    {
        using TempFolder folder = new();
        Model().Save(folder["m.asr"]);
        string audio = folder.Write("a.wav", Wav(Stream([Said])));
        string[] keywords = ["--keyword", Wake, $"{Command}=1", "--threshold", "0.4"];

        ToolRun files = ToolRun.Of(["spot", folder["m.asr"], audio, folder.Write("b.wav", "RIFF"), .. keywords]);

        Assert.Matches($@"^a 0\.\d\d \d\.\d\d [01]\.\d+ {Wake}\n$", files.Output);
        Assert.Equal((1, true), (files.ExitCode, files.Error.Contains("b.wav", StringComparison.Ordinal)));
        Assert.Equal(files.Output, ToolRun.Succeeding(["spot", folder["m.asr"], audio, "--live", .. keywords]));
    }
}
