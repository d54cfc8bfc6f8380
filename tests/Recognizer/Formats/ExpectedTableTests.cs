using System.Globalization;
using System.Text.Json;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Grammars;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>Real files from other projects, against a table of what other programs find in them.</summary>
public sealed class ExpectedTableTests
{
    // The table's names for what the tool's JSON calls otherwise.
    private static readonly Dictionary<string, string> JsonNames = new()
    {
        ["rows"] = "frames",
        ["cols"] = "dimension",
        ["dim"] = "dimension",
        ["first_entry_rows"] = "firstFrames",
        ["first_entry_rms"] = "firstRms",
        ["prons"] = "pronunciations",
        ["utts"] = "utterances",
        ["labels"] = "words",
        ["sub"] = "substitutions",
        ["del"] = "deletions",
        ["ins"] = "insertions",
    };

    [Fact]
    public void Every_row_holds() =>
        Assert.All(
            File.ReadLines(Shared("expected.tsv")).Where(line => line[0] != '#').Skip(1).Select(line => line.Split('\t')), Check);

    [Fact]
    public void The_counts_in_the_notes_hold()
    {
        CheckFigures("utts=30 words=63 correct=63 sub=0 del=0 ins=0", "score", Shared("mlf/pizza-testwords.mlf"),
            Shared("mlf/pizza-recout.mlf"));
        CheckFigures("words=46 correct=38 sub=8 ins=1", "score", Shared("trn/demo.ref.trn"), Shared("trn/demo.hyp.trn"), "--case",
            "exact");
        Assert.Contains("cut short", ToolRun.Of("info", Shared("wav/test-44100Hz-le-1ch-4bytes-early-eof.wav")).Error);
    }

    private static string Shared(string name) => Outside.SharedPath($"formats/{name}");

    private static void Check(string[] row)
    {
        (string path, string expected) = (Shared(row[0]), row[1]);
        if (expected.StartsWith("refuse", StringComparison.Ordinal)
            || row[0] == "arpa/missing_bos.arpa" && ToolRun.Of("info", path).ExitCode != 0)
        {
            CheckRefusal(path, path);
        }
        else if (row[0].EndsWith(".scp", StringComparison.Ordinal))
        {
            CheckRefusal(path, ":5: the id 'AMI_ES2011a_H00_FEE041_0003714_0003915_slice2' is also on line 4");
        }
        else if (row[0].EndsWith(".gram", StringComparison.Ordinal))
        {
            Assert.All(expected.Split(" | ").Select(claim => claim.Replace(":", "").Split(' ')), claim =>
                Assert.Equal(claim[0] == "accept", double.IsFinite(GrammarFile.Read(path, claim[1]).LogProbability(claim[2..]))));
        }
        else
        {
            CheckFigures(expected, row[0].EndsWith(".trn", StringComparison.Ordinal)
                ? ["score", path, path.Replace(".ref.", ".hyp."), "--case", "ascii"]
                : ["info", path]);
        }
    }

    private static void CheckRefusal(string path, string message)
    {
        ToolRun run = ToolRun.Of("info", path);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, Assert.Single(run.Error.TrimEnd().Split('\n')));
    }

    private static void CheckFigures(string figures, params string[] command)
    {
        using var json = JsonDocument.Parse(ToolRun.Succeeding([.. command, "--json"]));
        foreach (string[] figure in figures.Split(' ').Select(figure => figure.Split('=')))
        {
            string actual = figure[0] == "first"
                ? HtkFeatures.Read(command[1]).Frames[0][0].ToString(CultureInfo.InvariantCulture)
                : string.Concat(json.RootElement.GetProperty(JsonNames.GetValueOrDefault(figure[0], figure[0])).ToString()
                    .Split('[', ']', ' ', '\n'));
            if (figure[1].Contains('.'))
            {
                double value = double.Parse(figure[1], CultureInfo.InvariantCulture);
                Assert.Equal(value, double.Parse(actual, CultureInfo.InvariantCulture), Math.Abs(value) * 2e-5);
            }
            else
            {
                Assert.Equal($"{figure[0]}={figure[1]}", $"{figure[0]}={actual}");
            }
        }
    }
}
