using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class CorpusCommand : ToolCommand
{
    private readonly Argument<string> _name = new("CORPUS")
    {
        Description = "commands, read, digits, an4 or demo; or a recipe, for the sets that it defines.",
    };
    private readonly Option<string> _output = ExperimentOptions.Folder("Where the sets go, each in a folder of its own.");
    private readonly Option<string[]> _sets =
        ExperimentOptions.Many("--sets", "PATTERN", "Write only these sets, such as 'test-A-*'.");
    private readonly Option<string> _corpora = ExperimentOptions.Corpora();
    private readonly Option<int?> _seed = ExperimentOptions.Seed();

    public CorpusCommand()
        : base("corpus", "Write the benchmark's training, development and test sets as Kaldi-style folders.") =>
        Takes(_name, _output, _sets, _corpora, _seed);

    protected override ExitCode Run(Invocation call)
    {
        string name = call.Get(_name), folder = call.Required(_output);
        Recipe recipe = BenchmarkCorpus.Names.Contains(name) ? Recipe.Parse($"corpus = '{name}'") : Recipe.Load(name);
        CorpusStore store = CorpusStore.Standard(call.Get(_corpora), call.Log, call.Cancellation, call.Log);
        ComparisonOptions work = new() { Threads = call.Threads, Logger = call.Log };
        SetCollection all = RecipeSets.Read(recipe.Root, corpus: null, call.Get(_seed) ?? recipe.Seed, store, work);
        if (all.Sets.Count == 0)
        {
            throw new InputException(name, "defines no sets. They come from 'corpus', [[set]] and [[mix]].");
        }

        string[] names = [.. all.Sets.Select(set => set.Name), SetCollection.NoisesName, SetCollection.RoomsName];
        IReadOnlyList<string> chosen = call.Get(_sets) is [_, ..] patterns ? Plan.Fitting(names, each => each, patterns, "set") : names;
        IReadOnlyList<SpeechSet> sets = [.. chosen.Select(all.Find).OfType<SpeechSet>()];
        Surroundings surroundings = new(
            chosen.Contains(SetCollection.NoisesName) ? all.ForTraining.Noises : [],
            chosen.Contains(SetCollection.RoomsName) ? all.ForTraining.Rooms : []);
        SetWriter.Write(all, sets, surroundings, folder, call.Threads, call.Log, call.Cancellation);
        call.Log.LogInformation("Wrote {Count} sets to {Folder}.", sets.Count, folder);
        return ExitCode.Done;
    }
}
