using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;

namespace AsrEngine.Recognizer.Tests.Experiments.Running;

public sealed class OutputFolderTests : IDisposable
{
    private readonly SmallExperiment _experiment = new();

    private TempFolder Folder => _experiment.Folder;

    [Theory]
    [InlineData("none", "decode = 'vts'")]
    [InlineData("cms", "decode = 'raw+muse'")]
    [InlineData("cms", "decode = 'cmllr'")]
    [InlineData("none", "word-penalty = 3000")]
    public void A_model_gives_its_systems_hypotheses_with_no_options(string method, string change)
    {
        _experiment.Rewrite(
            $"[[system]]\nname = 'a'\nmethod = '{method}'\n[[system]]\nname = 'b'\nfrom = 'a'\n{change}",
            "test = 'test-white-5'");
        _experiment.Compare();
        ToolRun.Succeeding("corpus", _experiment.Recipe, "-o", Folder["sets"], "--sets", "test-white-5");

        string decoded = ToolRun.Succeeding("decode", Folder["out/models/b.asr"], Folder["sets/test-white-5"]);

        Assert.Equal(File.ReadAllText(Folder["out/hypotheses/b/test-white-5.txt"]), decoded);
        Assert.Contains("asr decode models/b.asr SET --verify off", File.ReadLines(Folder["out/models/README.txt"]));
        Assert.NotEqual(File.ReadAllText(Folder["out/hypotheses/a/test-white-5.txt"]), decoded);
    }

    [Fact]
    public void The_files_by_utterance_and_by_speaker_agree_with_asr_score()
    {
        _experiment.Compare("--sets", "test-white-5");

        JsonElement score = JsonElement.Parse(ToolRun.Succeeding(
            "score", Folder["out/references/test-white-5.txt"], Folder["out/hypotheses/cmvn/test-white-5.txt"], "--json"));

        (string, int)[] expected = [.. score.GetProperty("speakers").EnumerateArray()
            .Select(each => (each.GetProperty("speaker").GetString()!, each.GetProperty("errors").GetInt32())).Order()];
        Assert.Equal(File.ReadLines(Folder["test/utt2spk"]), File.ReadLines(Folder["out/references/utt2spk"]));
        Assert.All(["speakers.csv", "utterances.csv"], file => Assert.Equal(
            expected,
            _experiment.Rows(file).Where(row => row["system"] == "cmvn").GroupBy(row => row["speaker"])
                .Select(rows => (rows.Key, rows.Sum(row => int.Parse(row["errors"], CultureInfo.InvariantCulture)))).Order()));
    }

    [Fact]
    public void Punctuation_capitals_and_fillers_change_no_figure()
    {
        string[] words = [.. File.ReadLines(Folder["train/text"]).SelectMany(line => line.Split(' ')[1..]).Distinct()];
        Folder.Write("words.dict", string.Concat(words.Select(word => $"{word} {word}\n")) + "(breath) sil\n");
        _experiment.Rewrite("[[system]]\nlexicon = 'words.dict'\nunits = 'monophone'");
        _experiment.Compare();
        string[] plain = _experiment.Results();

        File.WriteAllLines(Folder["test/text"], File.ReadAllLines(Folder["test/text"]).Select(line => line.Split(' '))
            .Select(fields => $"{fields[0]} [cough] \"{string.Join(", ", fields[1..]).ToUpperInvariant()}!\" (breath)"));

        Assert.Equal(0, _experiment.Compare().ExitCode);
        Assert.Equal(plain, _experiment.Results());
    }

    [Fact]
    public void A_rerun_removes_the_files_of_a_removed_system_but_none_that_a_user_made_changed_or_reads()
    {
        _experiment.Rewrite("[[system]]\nname = '{x}'\nmethod = '{x}'\nsweep.x = ['none', 'cms', 'cmvn']");
        _experiment.Compare("--sets", "test-clean");
        Folder.Write("out/models/mine.asr", "made by hand");
        Folder.Write("out/hypotheses/cms/test-clean.txt", "changed by hand");
        _experiment.Rewrite("[[system]]\nname = 'kept'\nmodel = 'out/models/cmvn.asr'");

        Assert.Equal(0, _experiment.Compare("--sets", "test-white-5").ExitCode);

        Assert.Equal(["cmvn.asr", "mine.asr"], Names("models"));
        Assert.Equal(["cms", "kept"], Names("hypotheses"));
        Assert.Equal(["test-white-5.txt", "utt2spk"], Names("references"));
    }

    [Fact]
    public void Hypotheses_are_found_again_for_sets_whose_names_are_not_file_names()
    {
        const string Top = "test = 'my*'";
        const string Sets = "[[set]]\nname = 'my set'\ndata = 'test'\n"
            + "[[mix]]\nname = 'my_set'\nspeech = 'my set'\nnoise = 'white'\nsnr = 0\n";
        _experiment.Rewrite(Sets + "[[system]]", Top);
        _experiment.Compare();
        string[] errors = [.. _experiment.Rows("results.csv").Select(row => row["errors"])];
        _experiment.Rewrite(Sets + "[[system]]\nname = 'again'\nhypotheses = 'out/hypotheses/none/{set}.txt'", Top);

        Assert.Equal(0, _experiment.Compare().ExitCode);

        Assert.NotEqual(errors[0], errors[1]);
        Assert.Equal(errors, _experiment.Rows("results.csv").Select(row => row["errors"]));
    }

    [Fact]
    public void Each_figure_is_an_SVG_file_that_names_the_systems_and_noise_by_SNR_is_among_the_tables()
    {
        _experiment.Compare();

        Assert.Equal(["intervals.svg", "kinds-of-error.svg", "wer-by-cpu.svg", "wer-by-snr.svg"], Names("figures"));
        Assert.All(Directory.GetFiles(Folder["out/figures"]), file => Assert.Contains(
            "cmvn", XDocument.Load(file).Descendants("{http://www.w3.org/2000/svg}text").Select(text => text.Value)));
        IEnumerable<string> rates = _experiment.Rows("results.csv")[^2..].Select(row => FormattableString.Invariant(
            $"{100 * double.Parse(row["errors"], CultureInfo.InvariantCulture) / int.Parse(row["words"], null):F1}"));
        Assert.Contains($"white & {string.Join(" & ", rates)} & ", File.ReadAllText(Folder["out/tables.tex"]));
    }

    public void Dispose() => _experiment.Dispose();

    private IEnumerable<string?> Names(string folder) =>
        Directory.GetFileSystemEntries(Folder[$"out/{folder}"]).Select(Path.GetFileName).Order(StringComparer.Ordinal);
}
