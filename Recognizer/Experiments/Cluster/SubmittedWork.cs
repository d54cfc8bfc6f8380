using AsrEngine.Experiments.Caching;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Cluster;

/// <summary>The work as the user's own process sees it: it submits each step and waits.</summary>
/// <param name="folder">The shared folder.</param>
/// <param name="commandFor">The command line that runs a task of a named step, given the number of tasks.</param>
/// <param name="log">Where jobs are announced.</param>
/// <param name="cancellation">Cancels the job that is running.</param>
internal sealed class SubmittedWork(
    string folder, Func<string, int, string[]> commandFor, ILogger log, CancellationToken cancellation) : SharedWork(folder)
{
    private readonly IDisposable _turn = FileLock.Take(
        folder, cancellation, () => log.LogWarning("Waiting for another run of this command, which is using {Folder}.", folder));

    public required int MostTasks { get; init; }

    public SbatchOptions Options { get; init; } = SbatchOptions.None;

    public IProgress<WorkProgress>? Progress { get; init; }

    public override void Complete(Step step)
    {
        int tasks = Math.Min(step.Pieces, MostTasks);
        int Missing(int task) => PiecesOf(step, task, tasks).Count(piece => !File.Exists(PathOf(step, piece)));
        JobArray array = new(Path.Combine(Folder, step.Name), commandFor(step.Name, tasks), tasks, Missing)
        {
            Options = Options,
            Progress = done => Progress?.Report(new($"Slurm: {step.Name}", done, tasks)),
        };
        array.Run(log, cancellation);
    }

    public override void CleanUp()
    {
        try
        {
            Directory.Delete(Folder, recursive: true);
        }
        catch (IOException) when (!Directory.Exists(Folder))
        {
            // There was nothing to submit.
        }
        catch (IOException)
        {
            log.LogInformation("{Folder} is still in use by a task that is ending. It can be deleted.", Folder);
        }
    }

    public override void Dispose()
    {
        _turn.Dispose();
        base.Dispose();
    }
}
