using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Report;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Running;

/// <summary>Writes what a comparison leaves behind. Runs on one folder take turns, so its files always belong together.</summary>
internal sealed class OutputFolder(string folder, Schedule schedule)
{
    // A line for each file that the last run wrote, as sha256sum prints it.
    private const string Inventory = ".written";

    private readonly List<(string Path, byte[] Content)> _files = [];

    /// <summary>
    /// Refuses a folder that cannot be written, or in which files of these names are not an earlier comparison's.
    /// </summary>
    public static void Claim(string folder)
    {
        OutputGuard.ClaimFolder(folder, []);
        string table = Path.Combine(folder, "results.csv");
        string[] names =
        [
            "results.csv", "summary.csv", "pairs.csv", "speakers.csv", "utterances.csv", "tables.md", "tables.tex", "report.html",
            "models", "hypotheses", "references", "figures",
        ];
        bool isOurs = Directory.Exists(Path.Combine(folder, "cache", "reports"))
            || (File.Exists(table)
                && File.ReadLines(table).FirstOrDefault("").StartsWith("system,set,", StringComparison.Ordinal));
        if (!isOurs && Array.FindAll(names, name => Path.Exists(Path.Combine(folder, name))) is [_, ..] taken)
        {
            throw new InputException(
                folder, $"holds {Listing.Some(taken)} from other work, which may be replaced. Choose another folder.");
        }
    }

    /// <param name="results">What was found.</param>
    /// <param name="recipe">The recipe for the report, or null for no report.</param>
    public void Write(ComparisonResults results, Recipe? recipe)
    {
        AddTranscripts(results);
        _files.AddRange(ModelFiles.Of(results, schedule, folder));
        Add("results.csv", ResultsCsv.BySet(results));
        Add("speakers.csv", ResultsCsv.BySpeaker(results));
        Add("utterances.csv", ResultsCsv.ByUtterance(results));
        string key = Fingerprint.Of(
        [
            EngineBuild.Key, Provenance.Machine, recipe?.Text, recipe?.Title, results.Baseline.Name, $"{results.Seed}",
            .. results.Problems,
            .. results.Remarks,
            .. _files.Select(file => Fingerprint.OfBytes(file.Content)),
            .. results.Finished.Select(system =>
                system.Description + schedule.RecognizerOf(system.Name, schedule.Plan.Folds[0])?.Key),
            .. results.TestSets.Select(set => set.Key),
            .. results.Pools.Select(pool => Fingerprint.Of([pool.Name, .. pool.Sets.Select(set => set.Name)])),
        ]);
        AddCached("summary.csv", key, () => ResultsCsv.ByPool(results));
        AddCached("pairs.csv", key, () => ResultsCsv.ByPair(results));
        string[] remarks = [.. results.Remarks.Select(remark => remark.ReplaceLineEndings(" "))];
        Table[] Tables() => [.. ResultTables.All(results)];
        AddCached("tables.md", key, () => [.. Tables().Select(table => table.AsMarkdown()), .. remarks.Select(Table.Markdown)]);
        AddCached("tables.tex", key, () => [.. Tables().Select(LatexTable.Of), .. remarks.Select(text => $"% {text}")]);
        foreach (Figure figure in new Plots(results).All)
        {
            AddCached($"figures/{figure.Name}.svg", key, () => [figure.AsFile()]);
        }

        if (recipe is not null)
        {
            ReportPage page = new(recipe, results, new Spectrograms(schedule).Of);
            AddCached("report.html", key, () => [page.Render().ToString()]);
        }

        CacheFailure.Guard(() =>
        {
            using IDisposable turn = FileLock.Take(Path.Combine(folder, "results"), schedule.Workshop.Cancellation);
            ReplaceEarlierFiles();
            return 0;
        });
    }

    private void AddTranscripts(ComparisonResults results)
    {
        void AddSets(string path, SystemResult system, Func<Outcome, IReadOnlyList<string>> words)
        {
            foreach (SpeechSet set in results.TestSets)
            {
                var lines = system.Sets[set].Utterances.Select(each => string.Join(' ', [each.Id, .. words(each)]));
                Add($"{path}/{schedule.Plan.Sets.FileNameOf(set)}.txt", lines);
            }
        }

        AddSets("references", results.Baseline, each => each.Reference);
        foreach (var (system, name) in results.Finished.Zip(FileNames.For(results.Systems)))
        {
            AddSets($"hypotheses/{name}", system, each => each.Hypothesis);
        }

        // As in Kaldi, an utterance whose speaker is not known, or differs from set to set, is its own speaker.
        Add("references/utt2spk", results.Baseline.Sets.Values.SelectMany(set => set.Utterances)
            .GroupBy(each => each.Id, each => each.Speaker).OrderBy(id => id.Key, StringComparer.Ordinal)
            .Select(id => (id.Key, Speaker: id.Distinct().ToArray() is [{ } only] ? only : id.Key))
            .Select(each => $"{each.Key} {string.Join('_', TextFile.Words(each.Speaker))}"));
    }

    private void Add(string path, IEnumerable<string> lines) => _files.Add((path, Bytes(lines)));

    private void AddCached(string path, string key, Func<IEnumerable<string>> lines) =>
        _files.Add((path, schedule.Workshop.Cache.Get(
            "reports",
            Fingerprint.Of(key, path),
            entry => entry.Write(Bytes(lines())),
            entry => entry.ReadBytes((int)entry.BaseStream.Length))));

    private static byte[] Bytes(IEnumerable<string> lines) =>
        Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + '\n')));

    private void ReplaceEarlierFiles()
    {
        bool IsThere((string Path, byte[] Content) file) =>
            Path.Combine(folder, file.Path) is var path && File.Exists(path)
            && File.ReadAllBytes(path).AsSpan().SequenceEqual(file.Content);

        // A report from an earlier run would contradict the new tables.
        string[] outdated = [.. EarlierFiles().Append("report.html").Except(_files.Select(file => file.Path))];
        Add(Inventory, [.. _files.Select(file => $"{Fingerprint.OfBytes(file.Content)}  {file.Path}")]);
        AtomicFolder.Write(
            folder,
            made => _files.FindAll(file => !IsThere(file))
                .ForEach(file => AtomicFile.Write(Path.Combine(made, file.Path), stream => stream.Write(file.Content))),
            outdated);
        outdated.Where(name => name.Contains('/')).Select(name => Path.GetDirectoryName(Path.Combine(folder, name))!).Distinct()
            .Where(inner => new DirectoryInfo(inner).LinkTarget is null && Directory.GetFileSystemEntries(inner).Length == 0)
            .ToList().ForEach(Directory.Delete);
    }

    /// <summary>The files that the last run wrote, less any that has been changed since or that this recipe reads.</summary>
    private IEnumerable<string> EarlierFiles()
    {
        string inventory = Path.Combine(folder, Inventory);
        return from line in File.Exists(inventory) ? File.ReadAllLines(inventory) : []
               let fields = line.Split("  ", 2)
               where fields is [_, var name] && !Path.IsPathRooted(name) && !name.Split('/', '\\').Contains("..")
               let path = Path.Combine(folder, fields[1])
               where File.Exists(path) && !OutputGuard.IsInput(path) && Fingerprint.OfBytes(File.ReadAllBytes(path)) == fields[0]
               select fields[1];
    }
}
