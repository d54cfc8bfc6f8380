using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Benchmark.Demo;
using AsrEngine.Experiments.Sets;
using Microsoft.VisualBasic.FileIO;

namespace AsrEngine.Recognizer.Tests.Experiments;

/// <summary>A folder with a little synthetic speech, laid out as a user's own corpus, and a recipe over it.</summary>
internal sealed class SmallExperiment : IDisposable
{
    public const string Sets = """
        [[set]]
        name = "train"
        data = "train"

        [[set]]
        name = "test-clean"
        data = "test"

        [[mix]]
        name = "test-{noise}-{snr}"
        speech = "test-clean"
        noise = "white"
        snr = [20, 5]

        [defaults]
        gaussians = 1
        states = 8

        """;

    public const string TwoSystems = """
        [[system]]
        method = "none"

        [[system]]
        method = "cmvn"

        """;

    private static readonly SetCollection Demo = DemoCorpus.Open(seed: 1);

    public SmallExperiment(string systems = TwoSystems, string top = "")
    {
        CorpusWriter.Write(Demo.Find("dev-clean")!.Corpus, Folder["train"], threads: 1);
        CorpusWriter.Write(new("test", Demo.Find("test-clean")!.Corpus.Where((_, i) => i % 6 == 0)), Folder["test"], 1);
        Rewrite(systems, top);
    }

    public TempFolder Folder { get; } = new();

    public string Recipe => Folder["recipe.toml"];

    public string Output => Folder["out"];

    public void Rewrite(string systems, string top = "") => Folder.Write("recipe.toml", $"{top}\n{Sets}\n{systems}");

    public ToolRun Compare(params string[] more) =>
        ToolRun.Of(["compare", Recipe, "-o", Output, "--threads", "1", "--verbose", "--no-report", .. more]);

    /// <summary>The lines of results.csv, less the last column, which is CPU time.</summary>
    public string[] Results(string output = "out") =>
        [.. File.ReadLines(Folder[$"{output}/results.csv"]).Select(line => line[..line.LastIndexOf(',')])];

    /// <summary>The rows of a CSV file of the output, by the names of their columns.</summary>
    public Dictionary<string, string>[] Rows(string file)
    {
        using TextFieldParser parser = new(Folder[$"out/{file}"]) { Delimiters = [","] };
        string[] header = parser.ReadFields()!;
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } row)
        {
            rows.Add(header.Zip(row).ToDictionary());
        }

        return [.. rows];
    }

    public string[] CacheEntries(string kind) =>
        Directory.Exists(Folder[$"out/cache/{kind}"]) ? [.. Directory.GetFiles(Folder[$"out/cache/{kind}"]).Order()] : [];

    public void Dispose() => Folder.Dispose();
}

internal static class WorkDone
{
    /// <summary>How many models a verbose run trained, and how many sets it decoded.</summary>
    public static (int Trained, int Decoded) Work(this ToolRun run) => (
        run.Error.Split('\n').Count(line => line.StartsWith("Training ", StringComparison.Ordinal)),
        run.Error.Split('\n').Count(line => line.StartsWith("Decoding ", StringComparison.Ordinal)));
}
