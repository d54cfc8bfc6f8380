using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Cluster;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Running;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class CompareCommand : ToolCommand
{
    private readonly Argument<string?> _recipe = new("RECIPE")
    {
        Description = "A TOML file, or the name of a built-in recipe. With none, the built-in recipes are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _output =
        ExperimentOptions.Folder("Where results.csv, report.html and the hypotheses go.", required: false);
    private readonly Option<string[]> _systems =
        ExperimentOptions.Many("--systems", "PATTERN", "Run only these systems, such as none 'vts*'.");
    private readonly Option<string[]> _sets =
        ExperimentOptions.Many("--sets", "PATTERN", "Test on these sets, such as 'dev-A-*-10'.");
    private readonly Option<string> _corpus = new("--corpus")
    {
        Description = "In place of the recipe's corpus: one that 'asr corpus' knows, or a folder of sets that it wrote.",
        HelpName = "NAME|DIR",
    };

    private readonly Option<string> _corpora = ExperimentOptions.Corpora();
    private readonly Option<string> _cache = new("--cache")
    {
        Description = "Where finished work is kept. Default: DIR/cache.",
        HelpName = "DIR",
    };
    private readonly Option<int?> _seed = ExperimentOptions.Seed();
    private readonly Option<bool> _noReport = new("--no-report") { Description = "Do not write report.html." };
    private readonly Option<bool> _print = new("--print") { Description = "Print the recipe, to copy and edit, and stop." };
    private readonly Option<bool> _check = new("--check") { Description = "Check the recipe, count its tasks, and stop." };
    private readonly Option<string> _task = new("--task")
    {
        Description = "Do only share I of N of the tasks, from 1, into the cache. A run without --task then writes the results.",
        HelpName = "I/N",
    };

    private readonly Option<Stage?> _stage = new("--stage")
    {
        Description = "Do only this kind of task, into the cache.",
        HelpName = "train|tune|test",
    };
    private readonly SlurmOptions _slurm = new();

    public CompareCommand()
        : base("compare", "Train, corrupt, decode and score the systems of a recipe. A rerun does only what changed.") =>
        Takes([_recipe, _output, _systems, _sets, _corpus, _corpora, _cache, _seed, _noReport, _print, _check, _task, _stage,
            .. _slurm.All]);

    /// <summary>Prints the tables and then the problems, where they will be seen.</summary>
    public static ExitCode Show(Invocation call, ComparisonResults results, string? report)
    {
        call.WriteResults(null, output => output.Write(results));
        if (report is not null)
        {
            call.Log.LogInformation("The report is {Path}", report);
        }

        return Conclude(call, results.Problems);
    }

    protected override ExitCode Run(Invocation call)
    {
        if (call.Parsed.GetValue(_recipe) is not { } name)
        {
            return ListRecipes(call);
        }

        Recipe recipe = Recipe.Load(name);
        if (call.Get(_print))
        {
            call.Output.Write(recipe.Text);
            return ExitCode.Done;
        }

        string folder = call.Get(_output)
            ?? (call.Get(_check) ? "" : throw new AsrException("Say where the results go, with -o DIR."));
        var (share, shares) = ParseShare(call.Get(_task) ?? "1/1");
        ComparisonOptions options = ReadOptions(call);
        Schedule schedule = Comparison.Prepare(recipe, folder, options, call.Log, call.Cancellation);
        Stage[] stages = call.Get(_stage) is { } only ? [only] : Enum.GetValues<Stage>();
        if (call.Get(_check))
        {
            Array.ForEach(stages, stage =>
                call.Output.WriteLine($"{stage.ToString().ToLowerInvariant()} {schedule.Tasks(stage).Count}"));
            return ExitCode.Done;
        }

        if (call.Get(_task) is not null || call.Get(_stage) is not null)
        {
            Array.ForEach(stages, stage => schedule.Run(stage, share - 1, shares));
            return Conclude(call, [.. schedule.Failures]);
        }

        using SharedWork? cluster = _slurm.Open(call, []);
        if (cluster is not null)
        {
            ClusterComparison.FillCache(cluster, schedule);
        }

        ComparisonResults results = Comparison.Finish(recipe, folder, options, schedule);
        cluster?.CleanUp();
        return Show(call, results, options.Report ? Path.Combine(folder, "report.html") : null);
    }

    private static ExitCode Conclude(Invocation call, IReadOnlyList<string> problems)
    {
        problems.ToList().ForEach(problem => call.Log.LogError("{Problem}", problem));
        return problems.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    private static ExitCode ListRecipes(Invocation call)
    {
        int width = Recipe.BuiltInNames.Max(name => name.Length);
        Recipe.BuiltInNames.ToList().ForEach(name =>
            call.Output.WriteLine($"{name.PadRight(width)}  {Recipe.BuiltIn(name).Title}"));
        call.Output.WriteLine("\n'asr compare NAME -o DIR' runs one, and 'asr compare NAME --print' shows it.");
        return ExitCode.Done;
    }

    private static (int Share, int Shares) ParseShare(string text) =>
        text.Split('/') is [var first, var second] && int.TryParse(first, out int share) && int.TryParse(second, out int shares)
        && share >= 1 && share <= shares
            ? (share, shares)
            : throw new AsrException($"--task takes I/N with I from 1 to N, such as 2/8, but not '{text}'.");

    private ComparisonOptions ReadOptions(Invocation call) => new()
    {
        Systems = call.Get(_systems)!,
        Sets = call.Get(_sets)!,
        Corpus = call.Get(_corpus),
        Corpora = call.Get(_corpora),
        Cache = call.Get(_cache),
        Seed = call.Get(_seed),
        Report = !call.Get(_noReport),
        Threads = call.Threads,
        Logger = call.Log,
    };
}
