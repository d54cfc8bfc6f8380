using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Report;
using AsrEngine.Experiments.Results;

namespace AsrEngine.Experiments.Running;

/// <summary>Writes what a comparison leaves behind. Runs on one folder take turns, so its files always belong together.</summary>
internal sealed class OutputFolder(string folder, Schedule schedule)
{
    private readonly List<(string Path, byte[] Content)> _files = [];

    /// <summary>
    /// Refuses a folder that cannot be written, or in which files of these names are not an earlier comparison's.
    /// </summary>
    public static void Claim(string folder)
    {
        OutputGuard.ClaimFolder(folder, []);
        string table = Path.Combine(folder, "results.csv");
        string[] names =
            ["results.csv", "summary.csv", "tables.md", "tables.tex", "report.html", "models", "hypotheses", "references"];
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
        AddTranscriptsAndModels(results);
        Add("results.csv", ResultsCsv.BySet(results));
        string key = Fingerprint.Of(
        [
            EngineBuild.Key, Provenance.Machine, recipe?.Text, recipe?.Title, results.Baseline.Name, $"{results.Seed}",
            .. results.Problems,
            .. _files.Select(file => Fingerprint.OfBytes(file.Content)),
            .. results.Finished.Select(system => system.Description + schedule.RecognizerOf(system)?.Key),
            .. results.TestSets.Select(set => set.Key),
            .. results.Pools.Select(pool => Fingerprint.Of([pool.Name, .. pool.Sets.Select(set => set.Name)])),
        ]);
        AddCached("summary.csv", key, () => ResultsCsv.ByPool(results));
        string[] caveat = results.Caveat is null ? [] : [results.Caveat.ReplaceLineEndings(" ")];
        Add("tables.md", [.. ResultTables.All(results).Select(table => table.AsMarkdown()), .. caveat]);
        Add("tables.tex", [.. ResultTables.All(results).Select(table => table.AsLatex()), .. caveat.Select(text => $"% {text}")]);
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

    private void AddTranscriptsAndModels(ComparisonResults results)
    {
        string[] systemNames = FileNames.For(results.Systems), setNames = FileNames.For(results.Sets);
        void AddTranscripts(string path, SystemResult system, Func<Outcome, IReadOnlyList<string>> words)
        {
            foreach (var (set, name) in results.TestSets.Zip(setNames))
            {
                IEnumerable<Outcome> utterances = system.Sets[set].Utterances;
                Add($"{path}/{name}.txt", utterances.Select(each => string.Join(' ', [each.Id, .. words(each)])));
            }
        }

        AddTranscripts("references", results.Baseline, each => each.Reference);
        foreach (var (system, name) in results.Finished.Zip(systemNames))
        {
            AddTranscripts($"hypotheses/{name}", system, each => each.Hypothesis);
            if (schedule.RecognizerOf(system)?.Model is TrainedModel model)
            {
                _files.Add(($"models/{name}.asr", schedule.Workshop.Train(model, system.Name).File));
            }
        }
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
        AtomicFolder.Write(
            folder,
            made => _files.FindAll(file => !IsThere(file))
                .ForEach(file => AtomicFile.Write(Path.Combine(made, file.Path), stream => stream.Write(file.Content))),
            outdated: _files.Exists(file => file.Path == "report.html") ? [] : ["report.html"]);
    }
}
