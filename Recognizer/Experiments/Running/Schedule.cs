using AsrEngine.Data;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;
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
internal sealed record WorkTask(string Name, string System, Action Run);

/// <summary>
/// The tasks of a plan. They run one at a time, each on all the threads, so the process's CPU time is that of one task.
/// Every process that is given the same recipe and options lists the same tasks in the same order.
/// </summary>
/// <param name="plan">What is to be done.</param>
/// <param name="workshop">Does it.</param>
/// <param name="overlaps">What the test shares with training, in sentences.</param>
internal sealed class Schedule(Plan plan, Workshop workshop, IReadOnlyList<string> overlaps)
{
    private readonly Dictionary<SystemPlan, Candidate> _chosen = [];
    private readonly OrderedDictionary<string, string> _failures = [];

    public Plan Plan => plan;

    public Workshop Workshop => workshop;

    public IEnumerable<string> Failures => _failures.Select(each => $"The system '{each.Key}' failed: {each.Value}");

    public IReadOnlyList<WorkTask> Tasks(Stage stage) => [.. plan.Folds.SelectMany(fold => Tasks(stage, fold))];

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

    /// <summary>How a system recognises in a fold, or null if its words are another program's.</summary>
    public RecognizerPlan? RecognizerOf(string system, Fold fold) => Chosen(system, fold) as RecognizerPlan;

    /// <summary>The recognizer that decoded an utterance, and the part of the set that it was given.</summary>
    public (RecognizerPlan? Recognizer, SpeechSet Part) Locate(SystemResult system, SpeechSet set, string id) => plan.Folds
        .Select(fold => (RecognizerOf(system.Name, fold), Part: fold.TestSets.First(part => part.Name == set.Name)))
        .First(each => each.Part.Corpus.Any(utterance => utterance.Id == id));

    public ComparisonResults Results()
    {
        string[] names = [.. plan.Systems.Select(system => system.Name).Where(name => !_failures.ContainsKey(name))];
        Decoded[][] decoded = Array.ConvertAll(names, name => plan.TestSets.Select((_, i) => Decoded.Joined(
            [.. plan.Folds.Select(fold => workshop.Decode(Chosen(name, fold), fold.TestSets[i], name))])).ToArray());

        // Every system is scored against the same words, so what one model takes for a filler counts for none.
        string[] fillers = [.. decoded.SelectMany(sets => sets).SelectMany(set => set.Fillers).Distinct()];
        SystemResult[] finished =
        [
            .. names.Zip(decoded, (name, sets) => ResultOf(
                name, plan.TestSets.Zip(sets).ToDictionary(each => each.First, each => each.Second.Scored(each.First, fillers)))),
        ];
        return finished.Length == 0
            ? throw new AsrException(Failures.First())
            : new(finished, plan.TestSets, plan.Pools, plan.Baseline, plan.Seed)
            {
                Caveat = plan.Sets.Caveat,
                Notes = [.. overlaps, .. Design()],
                Problems =
                [
                    .. Failures,
                    .. finished.SelectMany(system => system.Sets.Values).SelectMany(set => set.Problems).Distinct(),
                ],
            };
    }

    private static bool Needs(ModelPlan? own, TrainedModel model) =>
        own is TrainedModel trained && (trained.Key == model.Key || Needs(trained.From, model));

    private IEnumerable<string> Design()
    {
        if (plan.Folds.Count > 1)
        {
            yield return $"The speakers are in {plan.Folds.Count} folds, each tested with models that were trained without them.";
        }

        if (plan.Every > 1)
        {
            yield return $"One in every {plan.Every} utterances of each set was tested.";
        }
    }

    /// <summary>Decoding goes set by set, so that the systems share a set's audio while it is in memory.</summary>
    private IEnumerable<WorkTask> Tasks(Stage stage, Fold fold) => stage switch
    {
        Stage.Train =>
            from model in fold.Models
            let system = fold.Systems.First(each =>
                each.Candidates.Any(candidate => Needs((candidate as RecognizerPlan)?.Model, model))).Name
            select new WorkTask($"Training {system}", system, () => workshop.Train(model, system)),
        Stage.Tune =>
            from set in fold.DevelopmentSets
            from system in fold.Tuned
            from candidate in system.Candidates
            select new WorkTask(
                $"Tuning {system.Name} on {set.Name}", system.Name, () => workshop.Decode(candidate, set, system.Name)),
        _ =>
            from set in fold.TestSets
            from system in fold.Systems.Select(each => each.Name)
            select new WorkTask($"{set.Name}: {system}", system, () => workshop.Decode(Chosen(system, fold), set, system)),
    };

    /// <summary>The candidate with the fewest errors on the development sets. Of equals, the first.</summary>
    private Candidate Chosen(string name, Fold fold)
    {
        SystemPlan system = fold.Systems.First(each => each.Name == name);
        int Errors(Candidate candidate, SpeechSet set)
        {
            Decoded decoded = workshop.Decode(candidate, set, name);
            return decoded.Scored(set, decoded.Fillers).Counts.Errors;
        }

        if (!_chosen.TryGetValue(system, out Candidate? best))
        {
            _chosen[system] = best = system.Candidates is [var only]
                ? only
                : system.Candidates.MinBy(each => fold.DevelopmentSets.Sum(set => Errors(each, set)))!;
            if (system.Candidates.Count > 1)
            {
                workshop.Log.LogInformation("Tuned {System}: {Setting}.", name, best.Setting);
            }
        }

        return best;
    }

    private SystemResult ResultOf(string name, Dictionary<SpeechSet, Decoded> sets)
    {
        Candidate[] chosen = [.. plan.Folds.Select(fold => Chosen(name, fold))];
        string tuning = plan.Folds[0].Tuned.All(system => system.Name != name)
            ? ""
            : $" Tuned on {string.Join(", ", plan.Folds[0].DevelopmentSets.Select(set => set.Name))}: "
                + $"{string.Join("; ", chosen.Select(candidate => candidate.Setting))}.";
        return new(name, chosen[0].Description + tuning, sets)
        {
            Verifies = chosen[0] is RecognizerPlan { Verifies: true },
            TrainingSeconds = chosen.Sum(candidate =>
                candidate is RecognizerPlan { Model: TrainedModel model } ? workshop.Train(model, name).CpuSeconds : double.NaN),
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
