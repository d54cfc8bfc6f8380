using System.Globalization;
using System.Security.Cryptography;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>The tool's code runs here under the caller's culture, as the library does in an application.</summary>
public sealed class CultureTests
{
    [Fact]
    public void Files_output_and_messages_are_the_same_in_German_and_Turkish()
    {
        using TempFolder folder = new();
        string[] invariant = Everything(folder, CultureInfo.InvariantCulture);

        Assert.Equal(invariant, Everything(folder, Culture("de-DE")));
        Assert.Equal(invariant, Everything(folder, Culture("tr-TR")));
    }

    private static CultureInfo Culture(string name)
    {
        CultureInfo? culture = Array.Find(CultureInfo.GetCultures(CultureTypes.AllCultures), known => known.Name == name);
        if (culture?.NumberFormat.NumberDecimalSeparator != ",")
        {
            Outside.Missing($"the culture {name} is not installed");
        }

        return culture;
    }

    private static string[] Everything(TempFolder folder, CultureInfo culture)
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            string[] results =
                [.. Commands(folder).Select(command => ToolRun.Of([.. command, "--threads", "1"])).Select(Describe)];
            SpeechTrainer.Train(CorpusReader.Read(folder["data"]), new() { Method = "cms:memory=2.5" })
                .Save(folder["out/library.model"]);
            string[] files =
                [.. Directory.GetFiles(folder["out"], "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)];
            return [.. results,
                .. files.Select(file => $"{file} {Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))}")];
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
            Directory.Delete(folder["out"], recursive: true);
        }
    }

    private static string Describe(ToolRun run)
    {
        Assert.True(run.ExitCode == 0, run.Error);
        return run.Output + run.Error;
    }

    private static IEnumerable<string[]> Commands(TempFolder folder)
    {
        ToneWords.Write(folder, "data", count: 8);
        string data = folder["data"], model = folder["out/model"];
        string manifest = folder.Write("data/list.CSV", "ID;FILE;START;END;TRANSCRIPT\nI;I-10.wav;0.05;0.7;IŞIK 1ST\n");
        string grammar = folder.Write("g.gram", "#JSGF V1.0;\ngrammar I;\npublic <I> = (/0.5/ Işık | /1.5/ 1st | /2.5/ 'em)+;\n");
        return
        [
            ["train", data, "-o", model, "--gaussians", "1", "--method", "vts", "--verbose"],
            ["lm", folder["data/text"], "-o", folder["out/lm.arpa"]],
            .. ((string[])["trn", "ctm", "json", "mlf"])
            .Select(format => (string[])["decode", model, manifest, "--format", format, "--grammar", grammar]),
            ["decode", model, data, "--lm", folder["out/lm.arpa"], "--lattices", folder["out/lattices"], "-o", folder["out/hyp"]],
            ["align", model, data, "--format", "ctm"],
            ["align", model, data, "--format", "textgrid", "-o", folder["out/grids"]],
            ["score", data, folder["out/hyp"], "--speakers", "--confusions", "--alignments", "--case", "unicode"],
            ["score", data, folder["out/hyp"], "--json"],
            ["features", manifest, "-o", folder["out/features.txt"]],
            ["features", data, "-o", folder["out/features"], "--compress"],
            ["export", model, "-o", folder["out/htk"]],
            ["import", folder["out/htk"], "-o", folder["out/imported"]],
            ["info", folder["data/I-10.wav"]],
            ["info", manifest, "--json"],
            ["info", model],
            ["methods", "--json"],
        ];
    }
}
