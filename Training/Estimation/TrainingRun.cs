using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Training.Estimation;

/// <summary>What all the passes of one training share: threads, logs, progress, cancellation and scratch space.</summary>
internal sealed class TrainingRun : IDisposable
{
    private readonly Lock _lock = new();
    private readonly HashSet<string> _warnings = [], _skipped = [];
    private readonly ThreadLocal<int?> _share = new();
    private ScratchFile? _scratch;
    private TranscriptGraphs? _graphs;

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>All the threads, or inside a job of <see cref="Map"/> its share of them.</summary>
    public int ThreadsForPass => _share.Value ?? Threads;

    public ILogger Logger { get; init; } = NullLogger.Instance;

    /// <summary>Told a task's name, the steps done and the steps in all. Calls never overlap.</summary>
    public Action<string, int, int>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Where features wait between passes.</summary>
    public string ScratchFolder { get; init; } = Path.GetTempPath();

    /// <summary>Where a network's training is saved as it goes, if anywhere.</summary>
    public string? CheckpointPath { get; init; }

    public ShardRunner Shards { get; init; } = new();

    /// <exception cref="AsrException">The scratch folder cannot be written.</exception>
    public ScratchFile Scratch
    {
        get
        {
            lock (_lock)
            {
                return _scratch ??= new(ScratchFolder);
            }
        }
    }

    /// <summary>The graphs that earlier passes built, unless the model has changed shape since.</summary>
    public TranscriptGraphs GraphsFor(AcousticModel model, Lexicon lexicon)
    {
        lock (_lock)
        {
            return _graphs?.Suit(model, lexicon) is true ? _graphs : _graphs = new(model, lexicon, Scratch);
        }
    }

    /// <summary>Runs independent jobs side by side, for when their passes have too few shards to keep the threads busy.</summary>
    public TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> job)
    {
        int together = Shards.NeedsPassesInOrder ? 1 : Math.Max(1, Math.Min(items.Count, Threads));
        return Workers.Map(items, together, item =>
        {
            try
            {
                _share.Value = Threads / together;
                return job(item);
            }
            finally
            {
                _share.Value = null;
            }
        }, Cancellation);
    }

    public void Report(string task, int done, int all)
    {
        lock (_lock)
        {
            Progress?.Invoke(task, done, all);
        }
    }

    /// <summary>What <see cref="WarnOnce"/> has logged so far.</summary>
    public string[] Warnings()
    {
        lock (_lock)
        {
            return [.. _warnings];
        }
    }

    /// <summary>Logs a warning, unless an earlier pass gave the same one.</summary>
    /// <param name="message">The warning.</param>
    /// <param name="list">The list that it quotes the start of, if any.</param>
    public void WarnOnce(string message, Listing? list = null)
    {
        lock (_lock)
        {
            if (_warnings.Add(message))
            {
                (list ?? Listing.Some([])).LogWith(Logger, LogLevel.Warning, message);
            }
        }
    }

    /// <summary>Notes that an utterance is left out, and says whether that is news. Its noisy copies are the same one.</summary>
    public bool Skip(Utterance utterance)
    {
        lock (_lock)
        {
            return _skipped.Add(utterance.CopyOf ?? utterance.Id);
        }
    }

    public void Dispose()
    {
        _scratch?.Dispose();
        _share.Dispose();
    }
}
