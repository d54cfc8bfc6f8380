using System.Runtime.InteropServices;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Cluster;

/// <summary>
/// One stay of a script in Slurm's queue. It is cancelled if this process stops waiting for it, or is told to end.
/// Its id is kept beside the script, so that after a harder death a rerun can wait for it instead of submitting a second.
/// </summary>
internal sealed class Job(Slurm slurm, string script, ILogger log, CancellationToken cancellation) : IDisposable
{
    private const int SecondsBetweenTries = 10;

    private readonly Dictionary<int, QueuedTask> _lastSeen = [];
    private readonly HashSet<string> _reasonsTold = [];
    private readonly List<PosixSignalRegistration> _signals = [];
    private readonly Lock _lock = new();
    private bool _isQueued;

    public JobId? Id { get; private set; }

    private string IdFile => Path.ChangeExtension(script, ".id");

    /// <summary>The state in which a task was last seen, if it was.</summary>
    public string? StateOf(int task) => _lastSeen.GetValueOrDefault(task)?.State;

    /// <summary>Whether a task was seen to end other than by finishing.</summary>
    public bool HasFailed(int task) => _lastSeen.GetValueOrDefault(task) is { HasEnded: true, State: not QueuedTask.Completed };

    /// <summary>Takes over the job that an earlier run left in the queue, if there is one.</summary>
    public bool Adopt()
    {
        // Slurm reuses ids, so the script must be ours too.
        return File.Exists(IdFile) && JobId.Parse(File.ReadAllText(IdFile)) is { } earlier
            && Patiently(() => slurm.Tasks(earlier)).Any(task => !task.HasEnded && task.Script == script)
            && Own(() => earlier) is not null;
    }

    public void Submit(string[] options)
    {
        JobId id = Patiently(() => Own(() => slurm.Submit(options, script)));
        AtomicFile.WriteText(IdFile, writer => writer.Write(id));
    }

    /// <summary>Returns when the work is done, or no task is left in the queue.</summary>
    public void Wait(Func<bool> isDone)
    {
        // The longer a job has taken, the less often a busy scheduler and file server are asked about it.
        for (double seconds = 0, nextQuery = 1; !isDone();)
        {
            double pause = Math.Clamp(seconds / 50, 0.1, 5);
            slurm.Sleep(pause, cancellation);
            seconds += pause;
            if (seconds >= nextQuery)
            {
                if (!IsInQueue())
                {
                    break;
                }

                nextQuery = seconds + Math.Clamp(seconds / 10, 1, 30);
            }
        }

        _isQueued = false;
        File.Delete(IdFile);
    }

    public void Dispose()
    {
        Cancel();
        _signals.ForEach(signal => signal.Dispose());
    }

    // Under the lock, so that a signal which comes during the submission waits for the id.
    private JobId? Own(Func<JobId?> obtain)
    {
        lock (_lock)
        {
            if (_signals.Count == 0)
            {
                _signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Cancel()));
                _signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Cancel()));
            }

            Id = obtain();
            _isQueued = Id is not null;
            return Id;
        }
    }

    private void Cancel()
    {
        lock (_lock)
        {
            if (_isQueued)
            {
                _isQueued = false;
                string outcome = slurm.Cancel(Id!) ? "is cancelled" : "could not be cancelled: use scancel";
                log.LogWarning("Slurm job {Job} {Outcome}.", Id, outcome);
            }
        }
    }

    private bool IsInQueue()
    {
        QueuedTask[] tasks = Patiently(() => slurm.Tasks(Id!));
        foreach (QueuedTask task in tasks)
        {
            _lastSeen[task.Number] = task;
            if (task.CanNeverStart)
            {
                throw new AsrException(
                    $"Slurm job {Id} can never start: {task.Reason}. Change what --sbatch asks for, and run the command again.");
            }

            if (task.IsWaiting && task.Reason != "None" && _reasonsTold.Add(task.Reason))
            {
                LogLevel level = task.WaitsItsTurn ? LogLevel.Information : LogLevel.Warning;
                log.Log(level, "Slurm job {Job} waits: {Reason}.", Id, task.Reason);
            }
        }

        return tasks.Any(task => !task.HasEnded);
    }

    /// <summary>Asks until the controller answers.</summary>
    private T Patiently<T>(Func<T?> ask)
        where T : class
    {
        for (int waited = 0; waited <= Slurm.OutageSeconds; waited += SecondsBetweenTries)
        {
            if (ask() is { } answer)
            {
                return answer;
            }

            if (waited == 0)
            {
                log.LogWarning("Slurm does not answer. Trying again for {Minutes} minutes.", Slurm.OutageSeconds / 60);
            }

            slurm.Sleep(SecondsBetweenTries, cancellation);
        }

        throw new AsrException("Slurm has stopped answering. Run the same command later: finished tasks are kept.");
    }
}
