using System.Globalization;
using System.Text.Json;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Transcripts;
using AsrEngine.Recognizer.Tests.Formats;

namespace AsrEngine.Recognizer.Tests.Results;

public sealed class SearchCommandTests(SearchCommandTests.Tones tones) : IClassFixture<SearchCommandTests.Tones>, IDisposable
{
    private const double Pause = 0.125, Word = 0.2, Tolerance = 0.07;

    private static readonly string[] Said = ToneWords.Sentence(11);

    private readonly TempFolder _folder = new();

    private string Audio => tones.Folder["data/I-11.wav"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_format_of_an_alignment_has_the_transcript_at_the_true_times()
    {
        string[] align = ["align", tones.Model, tones.Data, "--threads", "1", "--format"];
        string[][] Ctm(params string[] options) =>
            [.. Lines(ToolRun.Succeeding([.. align, "ctm", .. options])).Select(line => line.Split(' '))
                .Where(row => row[0] == "I-11")];

        string[][] words = Ctm();
        using var json = JsonDocument.Parse(ToolRun.Succeeding([.. align, "json"]));
        ToolRun.Succeeding([.. align, "mlf", "-o", _folder["mlf"]]);
        ToolRun.Succeeding([.. align, "textgrid", "-o", _folder["grids"]]);

        Assert.Equal(Said, words.Select(row => row[4]));
        Assert.All(words,
            (row, i) => Assert.Equal(Pause + i * (Word + Pause) + Word / 2, Number(row[2]) + Number(row[3]) / 2, Tolerance));
        JsonElement[] listed = [.. json.RootElement[1].GetProperty("words").EnumerateArray()];
        Assert.Equal(words.Select(row => Number(row[2])), listed.Select(word => word.GetProperty("start").GetDouble()));
        Assert.Equal(
            Ctm("--phones").Select(row => (row[4], Number(row[2]))),
            listed.SelectMany(word => word.GetProperty("phones").EnumerateArray())
                .Select(phone => (phone.GetProperty("phone").GetString(), phone.GetProperty("start").GetDouble())));
        Assert.Equal(Said, TranscriptFile.Read(_folder["mlf"]).Transcripts[1].Words);

        string[] grid = [.. File.ReadLines(_folder["grids/I-11.TextGrid"]).Select(line => line.Split(" = ")[^1].Trim())];
        string[][] intervals = [.. grid.Index().Where(line => line.Item.StartsWith("intervals [", StringComparison.Ordinal))
            .Select(line => grid[(line.Index + 1)..(line.Index + 4)])];
        Assert.Equal(
            words.Select(row => (Number(row[2]), $"\"{row[4]}\"")),
            intervals.Where(interval => interval[2] != "\"\"").Take(Said.Length)
                .Select(interval => (Number(interval[0]), interval[2])));
        Assert.All(intervals.Zip(intervals.Skip(1)),
            pair => Assert.Equal(pair.Second[0] == "0" ? grid[4] : pair.Second[0], pair.First[1]));
    }

    [Fact]
    public void What_cannot_be_aligned_is_listed_and_the_rest_is_written()
    {
        _folder.Write("wav.scp", $"../good {Audio}\nlong {Audio}\nodd {Audio}\n");
        _folder.Write(
            "text", $"../good {string.Join(' ', Said)}\nlong {string.Join(' ', Enumerable.Repeat("1st", 99))}\nodd 2nd\n");

        ToolRun run = ToolRun.Of("align", tones.Model, _folder.Root, "--format", "textgrid", "-o", _folder["grids"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Matches("long .* no path reaches the end.*\n.*odd .* lacks \"2nd\"", run.Error);
        Assert.Equal(["..%2Fgood.TextGrid"], Directory.GetFiles(_folder["grids"]).Select(Path.GetFileName));
    }

    [Fact]
    public void An_n_best_list_is_full_and_its_lattice_holds_every_sentence()
    {
        string[] list = Lines(ToolRun.Succeeding("decode", tones.Model, Audio, "--nbest", "4", "--lattices", _folder.Root));

        Assert.Equal($"I-11-1 {string.Join(' ', Said)}", list[0]);
        Assert.Equal(4, list.Select(line => line["I-11-1".Length..]).Distinct().Count());
        Grammar lattice = GrammarFile.Read(_folder["I-11.slf"]);
        Assert.All(list, line => Assert.True(double.IsFinite(lattice.LogProbability(line.Split(' ')[1..]))));
    }

    [Fact]
    public void An_n_best_list_past_the_limit_is_refused()
    {
        ToolRun run = ToolRun.Of("decode", tones.Model, Audio, "--nbest", "10001");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("limited to 10000 sentences", run.Error);
    }

    [Fact]
    public void A_sentence_that_is_cut_short_is_marked()
    {
        string grammar = _folder.Write("g.gram", "#JSGF V1.0; grammar g; public <s> = 'em 1st Işık 'em 1st Işık 'em;");
        WavFile.Write(_folder["cut.wav"], ToneWords.Say(["'em", "1st"], seed: 1));

        ToolRun run = ToolRun.Of("decode", tones.Model, _folder["cut.wav"], "--grammar", grammar, "--format", "json");

        using var json = JsonDocument.Parse(run.Output);
        Assert.Equal("'em 1st", json.RootElement[0].GetProperty("text").GetString());
        Assert.False(json.RootElement[0].GetProperty("complete").GetBoolean());
        Assert.Contains("partial", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Many_partial_results_share_one_warning()
    {
        string grammar = _folder.Write("g.gram", "#JSGF V1.0; grammar g; public <s> = 'em 1st Işık 'em 1st Işık 'em;");
        string[] files = [.. Enumerable.Range(10, 12).Select(n => _folder[$"cut{n}.wav"])];
        Array.ForEach(files, file => WavFile.Write(file, ToneWords.Say(["'em", "1st"], seed: 1)));

        ToolRun run = ToolRun.Of(["decode", tones.Model, .. files, "--grammar", grammar, "--quiet", "-o", _folder["out"]]);

        Assert.Matches("^warning: .*partial for 12 of 12: cut10, .* and 2 more.*\nThe whole list is in .*\n$", run.Error);
    }

    [Fact]
    public void An_estimated_language_model_decodes_and_its_unknown_words_are_named()
    {
        ToolRun.Succeeding("lm", tones.Data, "--vocabulary", _folder.Write("words", "2nd\n"), "-o", _folder["lm.gz"]);

        ToolRun run = ToolRun.Of("decode", tones.Model, tones.Data, "--lm", _folder["lm.gz"], "--threads", "1");

        Assert.Equal(File.ReadAllText(Path.Combine(tones.Data, "text")), run.Output);
        Assert.Contains("no pronunciation for \"2nd\"", run.Error, StringComparison.Ordinal);
        Assert.Equal(2, ToolRun.Of("lm", _folder.Write("empty", "\n"), "--plain").ExitCode);
    }

    private static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public sealed class Tones : IDisposable
    {
        public Tones()
        {
            ToneWords.Write(Folder, "data");
            ToneWords.Train(
                Data, Model, "--method", "none", "--lexicon", Folder.Write("lexicon", "'em a b\n1st c d\nIşık e f\n"));
        }

        public TempFolder Folder { get; } = new();

        public string Data => Folder["data"];

        public string Model => Folder["model"];

        public void Dispose() => Folder.Dispose();
    }
}
