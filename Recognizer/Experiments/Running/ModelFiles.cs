using System.Text;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;

namespace AsrEngine.Experiments.Running;

/// <summary>
/// The folder models/ of a comparison. Each model has its system's chain, search settings and lexicon, so it gives the figures
/// of the tables. A model holds neither a grammar nor whether to verify words, so README.txt has the whole command.
/// </summary>
internal static class ModelFiles
{
    public static IEnumerable<(string Path, byte[] Content)> Of(ComparisonResults results, Schedule schedule, string folder)
    {
        List<string> commands = [];
        Dictionary<string, byte[]> files = [];
        foreach (var (system, name) in results.Systems.Zip(FileNames.For(results.Systems)))
        {
            foreach (Fold fold in schedule.Plan.Folds)
            {
                string path = $"models/{name}{(fold.Number is { } number ? $".fold-{number}" : "")}.asr";
                if (schedule.RecognizerOf(system, fold) is not { } plan
                    || (plan.Model is GivenModel && (IsUnchanged(plan) || OutputGuard.IsInput(Path.Combine(folder, path)))))
                {
                    continue;
                }

                SpeechModel model = AsUsed(plan, schedule.Workshop.Model(plan.Model, system));
                files[path] = SealedFile.Content(file => model.Save(file.BaseStream));
                string? grammar = plan.Grammar is null ? null : Path.GetFullPath(plan.Grammar.Path);
                if (plan.Grammar?.Content is { } content)
                {
                    files[grammar = $"models/{plan.Grammar.Path}"] = content;
                }

                commands.Add($"asr decode {path} SET --verify {plan.Options.Verification.ToString().ToLowerInvariant()}"
                    + Option("--grammar", grammar)
                    + Option("--method", VariesBySet(plan) ? plan.Options.Method : null));
            }
        }

        if (commands.Count > 0)
        {
            const string Head = "From the folder above, these give the hypotheses of the tables. `asr corpus` writes the sets.";
            files["models/README.txt"] = Encoding.UTF8.GetBytes(string.Join('\n', [Head, "", .. commands, ""]));
        }

        return files.Select(file => (file.Key, file.Value));
    }

    private static bool IsUnchanged(RecognizerPlan plan) =>
        plan is { Options: { Method: null, LexiconPath: null }, Search.IsEmpty: true };

    private static bool VariesBySet(RecognizerPlan plan) =>
        plan.Options.Method?.Contains("{set}", StringComparison.Ordinal) == true;

    private static string Option(string name, string? value) =>
        value is null ? "" : $" {name} '{value.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static SpeechModel AsUsed(RecognizerPlan plan, SpeechModel model)
    {
        model = plan.Options.LexiconPath is { } lexicon ? model.WithLexicon(lexicon) : model;
        return new(model.Contents with
        {
            Chain = plan.Options.Method is null || VariesBySet(plan) ? model.Method : plan.Chain.Format(spellOutDefaults: true),
            Search = plan.Search.IsEmpty
                ? model.Search
                : plan.Search.ApplyTo(model.SearchFor(plan.Grammar?.Loaded.Value) with { }),
            IsSearchChosen = model.Contents.IsSearchChosen || !plan.Search.IsEmpty,
        });
    }
}
