using AsrEngine.Experiments.Caching;
using AsrEngine.Training.Estimation;
using static System.FormattableString;
using Sums = AsrEngine.Training.Estimation.Statistics;

namespace AsrEngine.Experiments.Cluster;

/// <summary>
/// Trains on a cluster: tasks accumulate the shards, which are merged here in their usual order. The total of every pass is kept,
/// and since the model follows from the totals alone, a task or a rerun replays the training so far without reading any audio.
/// </summary>
internal sealed class ClusterShards(SharedWork work) : ShardRunner
{
    /// <summary>A pass over a smaller sample takes less time than a wait in the queue.</summary>
    private const int LeastSampleSubmitted = 5000;

    private int _passes;

    public override bool NeedsPassesInOrder => true;

    public override Sums Run(Pass pass, TrainingRun run)
    {
        string name = Invariant($"pass-{++_passes}");
        string totalPath = Path.Combine(work.Folder, Invariant($"{name}-{pass.Utterances}.total"));
        if (SealedFile.Open(totalPath) is { } kept)
        {
            return Read(kept, run);
        }

        Step step = new(name, pass.Shards, WriteShard) { Threads = run.Threads, Tapers = true };
        Sums total = pass is { IsSample: true, Utterances: < LeastSampleSubmitted } ? base.Run(pass, run) : Gather(step, run);
        SealedFile.Write(totalPath, SealedFile.Content(writer => Write(writer, total, run)));
        work.Discard(step);
        return total;

        void WriteShard(int shard, BinaryWriter writer)
        {
            Sums statistics = new();
            pass.Accumulate(shard, statistics);
            Write(writer, statistics, run);
        }
    }

    // Warnings travel with the statistics, or the user would never hear of an utterance that a task skipped.
    private static void Write(BinaryWriter writer, Sums statistics, TrainingRun run)
    {
        string[] warnings = run.Warnings();
        writer.Write(warnings.Length);
        Array.ForEach(warnings, writer.Write);
        statistics.Write(writer);
    }

    private static Sums Read(BinaryReader reader, TrainingRun run)
    {
        for (int warnings = reader.ReadInt32(); warnings > 0; warnings--)
        {
            run.WarnOnce(reader.ReadString());
        }

        return Sums.Read(reader);
    }

    private Sums Gather(Step step, TrainingRun run)
    {
        work.Complete(step);
        Sums total = new();
        foreach (BinaryReader shard in work.Results(step))
        {
            total.Merge(Read(shard, run));
        }

        return total;
    }
}
