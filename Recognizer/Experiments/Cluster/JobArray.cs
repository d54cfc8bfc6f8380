using AsrEngine.Data;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;
using static System.FormattableString;

namespace AsrEngine.Experiments.Cluster;

/// <summary>One command, run as the numbered tasks of a Slurm job array until each has done its work.</summary>
/// <param name="Folder">For the script, the logs and the results. Every node must see it.</param>
/// <param name="Command">A program and its arguments, run in the current directory. Slurm gives it SLURM_ARRAY_TASK_ID.</param>
/// <param name="Tasks">The number of tasks.</param>
/// <param name="Missing">How many of a task's results are not there yet.</param>
internal sealed record JobArray(string Folder, IReadOnlyList<string> Command, int Tasks, Func<int, int> Missing)
{
    private const int Attempts = 3;

    /// <summary>NFS remembers for up to a minute that a file is missing.</summary>
    private const int FileDelaySeconds = 75;

    public Slurm Slurm { get; init; } = new();

    public SbatchOptions Options { get; init; } = SbatchOptions.None;

    /// <summary>Told how many tasks are done.</summary>
    public Action<int>? Progress { get; init; }

    /// <summary>Tasks use the cores that Slurm gave them, not all that the node has.</summary>
    private string Script =>
        $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} || exit\n"
        + "export DOTNET_PROCESSOR_COUNT=\"${SLURM_CPUS_ON_NODE:-1}\"\n"
        + $"exec {string.Join(' ', Command.Select(Quote))}\n";

    /// <summary>
    /// Submits the tasks that are not done, waits, and submits again those that failed. Cancelling cancels the job.
    /// </summary>
    /// <exception cref="AsrException">Slurm refuses the job, someone cancels it, or a task keeps failing.</exception>
    public void Run(ILogger log, CancellationToken cancellation)
    {
        string script = Path.Combine(Folder, "job.sh"), step = Path.GetFileName(Folder);
        AtomicFile.WriteText(script, writer => writer.Write(Script));
        int[] failures = new int[Tasks];
        for (bool isRetry = false; Unfinished() is [_, ..] tasks; isRetry = true)
        {
            cancellation.ThrowIfCancellationRequested();
            Dictionary<int, int> missingBefore = tasks.ToDictionary(task => task, Missing);
            using Job job = new(Slurm, script, log, cancellation);
            if (job.Adopt())
            {
                log.LogInformation("Slurm job {Job} of an earlier run is still at work on {Step}.", job.Id, step);
            }
            else
            {
                // In the name of a log, %a is the task's number and %% is a per cent sign.
                string logs = Path.Combine(Folder.Replace("%", "%%", StringComparison.Ordinal), "task-%a.log");
                string array = Ranges(tasks) + Options.Throttle;
                job.Submit(["--job-name=asr", .. Options.Passed, $"--array={array}", $"--output={logs}"]);
                log.Log(
                    isRetry ? LogLevel.Warning : LogLevel.Information,
                    "Slurm job {Job} {Does} tasks {Tasks} of {Step}.", job.Id, isRetry ? "retries" : "runs", array, step);
            }

            job.Wait(IsDone);
            AwaitFiles(job, cancellation);
            foreach (int task in Unfinished())
            {
                ThrowIfCancelledInSlurm(job, task);
                failures[task] = Missing(task) < missingBefore.GetValueOrDefault(task) ? 0
                    : failures[task] + (job.StateOf(task) == QueuedTask.Preempted ? 0 : 1);
                if (failures[task] == Attempts)
                {
                    throw Failure(job, task);
                }
            }
        }

        Progress?.Invoke(Tasks);
    }

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static string Ranges(int[] tasks) => string.Join(',', tasks.Index()
        .GroupBy(task => task.Item - task.Index, task => task.Item)
        .Select(run => run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")));

    private int[] Unfinished() => [.. Enumerable.Range(0, Tasks).Where(task => Missing(task) > 0)];

    private bool IsDone()
    {
        int left = Unfinished().Length;
        Progress?.Invoke(Tasks - left);
        return left == 0;
    }

    private string LogOf(int task) => Path.Combine(Folder, Invariant($"task-{task}.log"));

    /// <summary>Gives the results of a task that is not known to have failed the time to appear on this machine.</summary>
    private void AwaitFiles(Job job, CancellationToken cancellation)
    {
        SharedWork.Refresh(Folder);
        for (int seconds = 0; seconds < FileDelaySeconds && Unfinished().Any(task => !job.HasFailed(task)); seconds++)
        {
            Slurm.Sleep(1, cancellation);
            SharedWork.Refresh(Folder);
        }
    }

    // A task that is cancelled by itself while it waits leaves no record in Slurm, and no log.
    private void ThrowIfCancelledInSlurm(Job job, int task)
    {
        if (job.StateOf(task) == QueuedTask.Cancelled || (job.StateOf(task) == QueuedTask.Pending && !File.Exists(LogOf(task))))
        {
            throw new AsrException(
                Invariant($"Task {task} of Slurm job {job.Id} was cancelled. Run the same command again to resume."));
        }
    }

    private AsrException Failure(Job job, int task)
    {
        string log = LogOf(task), state = job.HasFailed(task) ? $" ({job.StateOf(task)})" : "";
        string cause = !File.Exists(log)
            ? $"It left no log: check that every node can write to {Folder}."
            : $"{log} ends: {File.ReadLines(log).LastOrDefault(line => line.Length > 0) ?? "(nothing)"}";
        return new(Invariant($"Slurm task {task} failed {Attempts} times{state}. Finished tasks are kept for a rerun. {cause}"));
    }
}
