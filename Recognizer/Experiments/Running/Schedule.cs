using AsrEngine.Data;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Running;

/// <summary>The kinds of task, in the order that wastes no waiting.</summary>
internal enum Stage
{
    /// <summary>Train one model.</summary>
    Train,

    /// <summary>Decode one development set with one candidate of a system.</summary>
    Tune,

    /// <summary>Decode one test set with one system.</summary>
    Test,
}

/// <summary>One piece of work, whose result goes into the cache.</summary>
/// <param name="Name">A few words on it.</param>
/// <param name="System">The system that fails if it does.</param>
/// <param name="Run">Does it, and first whatever it needs that no one has done.</param>
internal sealed record WorkTask(string Name, SystemPlan System, Action Run);

/// <summary>
/// The tasks of a plan. They run one at a time, each on all the threads, so the process's CPU time is that of one task.
/// Every process that is given the same recipe and options lists the same tasks in the same order.
/// </summary>
internal sealed class Schedule(Plan plan, Workshop workshop)
{
    private readonly Dictionary<SystemPlan, Candidate> _chosen = [];
    private readonly OrderedDictionary<SystemPlan, string> _failures = [];

    public Workshop Workshop => workshop;

    public IEnumerable<string> Failures => _failures.Select(each => $"The system '{each.Key.Name}' failed: {each.Value}");

    /// <summary>Decoding goes set by set, so that the systems share a set's audio while it is in memory.</summary>
    public IReadOnlyList<WorkTask> Tasks(Stage stage) => stage switch
    {
        Stage.Train =>
        [
            .. from model in plan.Models
               let system = plan.Systems.First(each =>
                   each.Candidates.Any(candidate => Needs((candidate as RecognizerPlan)?.Model, model)))
               select new WorkTask($"Training {system.Name}", system, () => workshop.Train(model, system.Name)),
        ],
        Stage.Tune =>
        [
            .. from set in plan.DevelopmentSets
               from system in plan.Tuned
               from candidate in system.Candidates
               select new WorkTask(
                   $"Tuning {system.Name} on {set.Name}", system, () => workshop.Decode(candidate, set, system.Name)),
        ],
        _ =>
        [
            .. from set in plan.TestSets
               from system in plan.Systems
               select new WorkTask($"{set.Name}: {system.Name}", system, () => workshop.Decode(Chosen(system), set, system.Name)),
        ],
    };

    /// <summary>Runs one of <paramref name="shares"/> equal runs of a stage's tasks, counted from 0.</summary>
    public void Run(Stage stage, int share = 0, int shares = 1)
    {
        IReadOnlyList<WorkTask> tasks = Tasks(stage);
        int first = (int)((long)tasks.Count * share / shares), end = (int)((long)tasks.Count * (share + 1L) / shares);
        for (int i = first; i < end; i++)
        {
            workshop.Cancellation.ThrowIfCancellationRequested();
            workshop.Progress?.Report(new(tasks[i].Name, i - first, end - first));
            Attempt(tasks[i]);
        }

        workshop.Progress?.Report(new("", end - first, end - first));
    }

    /// <summary>The candidate with the fewest errors on the development sets. Of equals, the first.</summary>
    public Candidate Chosen(SystemPlan system)
    {
        if (!_chosen.TryGetValue(system, out Candidate? best))
        {
            _chosen[system] = best = system.Candidates is [var only]
                ? only
                : system.Candidates.MinBy(each =>
                    plan.DevelopmentSets.Sum(set => workshop.Decode(each, set, system.Name).Counts.Errors))!;
            if (system.Candidates.Count > 1)
            {
                workshop.Log.LogInformation("Tuned {System}: {Setting}.", system.Name, best.Setting);
            }
        }

        return best;
    }

    public RecognizerPlan? RecognizerOf(SystemResult result) =>
        Chosen(plan.Systems.First(each => each.Name == result.Name)) as RecognizerPlan;

    public ComparisonResults Results()
    {
        SystemResult[] finished = [.. plan.Systems.Where(system => !_failures.ContainsKey(system)).Select(ResultOf)];
        return finished.Length == 0
            ? throw new AsrException(Failures.First())
            : new(finished, plan.TestSets, plan.Pools, plan.Baseline, plan.Seed)
            {
                Caveat = plan.Caveat,
                Problems =
                [
                    .. Failures,
                    .. finished.SelectMany(system => system.Sets.Values).SelectMany(set => set.Problems).Distinct(),
                ],
            };
    }

    private static bool Needs(ModelPlan? own, TrainedModel model) =>
        own is TrainedModel trained && (trained.Key == model.Key || Needs(trained.From, model));

    private SystemResult ResultOf(SystemPlan system)
    {
        Candidate candidate = Chosen(system);
        string tuning = system.Candidates.Count == 1
            ? ""
            : $" Tuned on {string.Join(", ", plan.DevelopmentSets.Select(set => set.Name))}: {candidate.Setting}.";
        var sets = plan.TestSets.ToDictionary(set => set, set => workshop.Decode(candidate, set, system.Name));
        return new(system.Name, candidate.Description + tuning, sets)
        {
            TrainingSeconds = candidate is RecognizerPlan { Model: TrainedModel model }
                ? workshop.Train(model, system.Name).CpuSeconds
                : double.NaN,
        };
    }

    private void Attempt(WorkTask task)
    {
        try
        {
            if (!_failures.ContainsKey(task.System))
            {
                task.Run();
            }
        }
        catch (Exception failure) when (failure is not (OperationCanceledException or CacheFailure))
        {
            CacheFailure.ThrowIfDiskFull(failure);

            // A method from outside may throw anything, and its author will want to know where.
            _failures[task.System] = failure is AsrException ? failure.Message : $"{failure.GetType().Name}: {failure.Message}";
            workshop.Log.LogDebug("{Failure}", failure);
        }
    }
}
