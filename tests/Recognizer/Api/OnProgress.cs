namespace AsrEngine.Recognizer.Tests.Api;

/// <summary>Calls back on the thread that reports, which <see cref="Progress{T}"/> does not.</summary>
internal sealed class OnProgress(Action<WorkProgress> action) : IProgress<WorkProgress>
{
    public void Report(WorkProgress value) => action(value);
}
