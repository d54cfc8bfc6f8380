using AsrEngine.Data;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Cluster;

/// <summary>The work as one task of one step sees it.</summary>
internal sealed class AssignedWork(string folder, string ownStep, int task, int tasks) : SharedWork(folder)
{
    public override void Complete(Step step)
    {
        Refresh(Path.Combine(Folder, step.Name));
        if (step.Name == ownStep)
        {
            int[] missing = [.. PiecesOf(step, task, tasks).Where(piece => !File.Exists(PathOf(step, piece)))];
            Workers.ForEach(missing.Length, step.Threads, i =>
                SealedFile.Write(PathOf(step, missing[i]), SealedFile.Content(writer => step.Make(missing[i], writer))));
            throw new TaskFinishedException();
        }

        if (!Enumerable.Range(0, step.Pieces).All(piece => File.Exists(PathOf(step, piece))))
        {
            throw new InputException(
                Folder, $"lacks the results of {step.Name}. The input may have changed while the job waited.");
        }
    }
}

/// <summary>Ends a task's run of the command, however deep in it the task's step lay.</summary>
internal sealed class TaskFinishedException : Exception;
