using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Running;

namespace AsrEngine.Experiments;

/// <summary>Trains, corrupts, decodes and scores what a recipe describes.</summary>
public static class Comparison
{
    /// <summary>
    /// Checks the whole recipe, does the work that the cache does not hold, and writes the tables, the report, the models and
    /// every hypothesis into a folder. A system that fails is listed in the results, and the others finish.
    /// </summary>
    /// <exception cref="AsrException">The recipe is wrong, the folder cannot be written, or every system failed.</exception>
    public static ComparisonResults Run(
        Recipe recipe,
        string folder,
        ComparisonOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(recipe);
        options ??= new();
        using OutputGuard guard = OutputGuard.BeginRun();
        return Finish(recipe, folder, options, Prepare(recipe, folder, options, progress, cancellation));
    }

    /// <summary>Checks the recipe. Its tasks may then run in any order, by any processes that share the cache.</summary>
    internal static Schedule Prepare(
        Recipe recipe,
        string folder,
        ComparisonOptions options,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation)
    {
        if (folder.Length > 0)
        {
            OutputFolder.Claim(folder);
        }

        WorkCache cache = new(options.Cache ?? Path.Combine(folder, "cache"), options.Logger, cancellation);
        Plan plan = new(recipe, options, cancellation, progress);
        return new(plan, new Workshop(cache, options, progress, cancellation), Independence.Check(plan));
    }

    /// <summary>Does the tasks that are left, and writes the results.</summary>
    internal static ComparisonResults Finish(Recipe recipe, string folder, ComparisonOptions options, Schedule schedule)
    {
        Array.ForEach(Enum.GetValues<Stage>(), stage => schedule.Run(stage));
        ComparisonResults results = schedule.Results();
        new OutputFolder(folder, schedule).Write(results, options.Report ? recipe : null);
        return results;
    }
}
