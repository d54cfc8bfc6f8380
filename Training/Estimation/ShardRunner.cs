using System.Collections.Concurrent;
using AsrEngine.Data;

namespace AsrEngine.Training.Estimation;

/// <summary>One pass over a training set, cut into shards that depend on the data alone.</summary>
/// <param name="Task">What the pass is for, in a few words.</param>
/// <param name="Utterances">How many utterances all the shards hold.</param>
/// <param name="Shards">The number of shards.</param>
/// <param name="Accumulate">Adds one shard to empty statistics.</param>
internal sealed record Pass(string Task, int Utterances, int Shards, Action<int, Statistics> Accumulate)
{
    /// <summary>Whether it is over a sample, whose size follows the model and not the corpus.</summary>
    public bool IsSample { get; init; }
}

/// <summary>Runs the shards of a pass on this machine's threads. A subclass may run them elsewhere.</summary>
internal class ShardRunner
{
    /// <summary>Whether passes must come in the same order in every run, as machines that share them need.</summary>
    public virtual bool NeedsPassesInOrder => false;

    /// <summary>The sum of all the shards' statistics, added in order of shard so that rounding is the same every time.</summary>
    public virtual Statistics Run(Pass pass, TrainingRun run)
    {
        Statistics total = new();
        var waiting = new Statistics?[pass.Shards];
        ConcurrentStack<Statistics> emptied = [];
        int merged = 0, done = 0;
        Workers.ForEach(pass.Shards, run.ThreadsForPass, shard =>
        {
            Statistics statistics = emptied.TryPop(out Statistics? used) ? used : new();
            pass.Accumulate(shard, statistics);
            lock (waiting)
            {
                waiting[shard] = statistics;
                for (; merged < waiting.Length && waiting[merged] is { } next; waiting[merged++] = null)
                {
                    total.Merge(next);
                    emptied.Push(next);
                }

                run.Report(pass.Task, ++done, pass.Shards);
            }
        }, run.Cancellation);
        return total;
    }
}
