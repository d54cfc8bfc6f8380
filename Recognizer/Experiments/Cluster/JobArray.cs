using System.Diagnostics;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;
using static System.FormattableString;

namespace AsrEngine.Experiments.Cluster;

/// <summary>One command, run as the numbered tasks of a Slurm job array until each has done its work.</summary>
/// <param name="Folder">For the script and the logs. Every node must see it.</param>
/// <param name="Command">A program and its arguments, run in the current directory. Slurm gives it SLURM_ARRAY_TASK_ID.</param>
/// <param name="Tasks">The number of tasks.</param>
/// <param name="IsDone">Whether a task's results are there.</param>
internal sealed record JobArray(string Folder, IReadOnlyList<string> Command, int Tasks, Func<int, bool> IsDone)
{
    private const int Attempts = 3, MostSilences = 20;

    public IReadOnlyList<string> SbatchOptions { get; init; } = [];

    /// <summary>Told how many tasks are done.</summary>
    public Action<int>? Progress { get; init; }

    /// <summary>Tasks use the cores that Slurm gave them, not all that the node has.</summary>
    public string Script =>
        $"#!/bin/sh\ncd {Quote(Environment.CurrentDirectory)} || exit\n"
        + "export DOTNET_PROCESSOR_COUNT=\"${SLURM_CPUS_ON_NODE:-1}\"\n"
        + $"exec {string.Join(' ', Command.Select(Quote))}\n";

    /// <summary>
    /// Submits the tasks that are not done, waits, and submits again those that failed. Cancelling cancels the job.
    /// </summary>
    /// <exception cref="AsrException">Slurm refuses the job, or a task keeps failing.</exception>
    public void Run(ILogger log, CancellationToken cancellation)
    {
        string script = Path.Combine(Folder, "job.sh");
        AtomicFile.WriteText(script, writer => writer.Write(Script));
        for (int attempt = 1; Unfinished() is [_, ..] tasks; attempt++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (attempt > Attempts)
            {
                throw Failure(tasks[0]);
            }

            // In the name of a log, %a is the task's number and %% is a per cent sign.
            string logs = Path.Combine(Folder.Replace("%", "%%", StringComparison.Ordinal), "task-%a.log");
            string job = Slurm.Submit(
                ["--job-name=asr", .. SbatchOptions, $"--array={Ranges(tasks)}", $"--output={logs}"], script);
            log.Log(
                attempt == 1 ? LogLevel.Information : LogLevel.Warning,
                "Slurm job {Job} {Does} tasks {Tasks} of {Step}.",
                job, attempt == 1 ? "runs" : "retries", Ranges(tasks), Path.GetFileName(Folder));
            Wait(job, log, cancellation);
        }
    }

    private static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private static string Ranges(int[] tasks) => string.Join(',', tasks.Index()
        .GroupBy(task => task.Item - task.Index, task => task.Item)
        .Select(run => run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")));

    private int[] Unfinished() => [.. Enumerable.Range(0, Tasks).Where(task => !IsDone(task))];

    private void Wait(string job, ILogger log, CancellationToken cancellation)
    {
        Stopwatch waited = Stopwatch.StartNew();
        double nextQuery = 1;
        for (int silences = 0; Unfinished() is [_, ..] tasks;)
        {
            Progress?.Invoke(Tasks - tasks.Length);

            // The longer a job has taken, the less often a busy scheduler and file server are asked about it.
            double seconds = waited.Elapsed.TotalSeconds;
            TimeSpan pause = TimeSpan.FromSeconds(Math.Clamp(seconds / 50, 0.1, 5));
            if (cancellation.WaitHandle.WaitOne(pause) || silences > MostSilences)
            {
                string outcome = Slurm.Cancel(job) ? "is cancelled" : "could not be cancelled: use scancel";
                log.LogWarning("Slurm job {Job} {Outcome}.", job, outcome);
                cancellation.ThrowIfCancellationRequested();
                throw new AsrException("Slurm has stopped answering. Run the same command later: finished tasks are kept.");
            }

            if (seconds >= nextQuery)
            {
                bool? isQueued = Slurm.IsQueued(job);
                if (isQueued == false)
                {
                    return;
                }

                silences = isQueued is null ? silences + 1 : 0;
                nextQuery = seconds + Math.Clamp(seconds / 10, 1, 30);
            }
        }

        Progress?.Invoke(Tasks);
    }

    private AsrException Failure(int task)
    {
        string log = Path.Combine(Folder, Invariant($"task-{task}.log"));
        string cause = !File.Exists(log)
            ? $"It left no log: check that every node can write to {Folder}."
            : $"{log} ends: {File.ReadLines(log).LastOrDefault(line => line.Length > 0) ?? "(nothing)"}";
        return new(Invariant($"Slurm task {task} failed {Attempts} times. Finished tasks are kept for a rerun. {cause}"));
    }
}
