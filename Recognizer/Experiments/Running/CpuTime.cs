namespace AsrEngine.Experiments.Running;

internal static class CpuTime
{
    /// <summary>The result of a job, and the CPU seconds that the whole process spent meanwhile.</summary>
    public static (T Result, double Seconds) Of<T>(Func<T> job)
    {
        TimeSpan began = Environment.CpuUsage.TotalTime;
        return (job(), (Environment.CpuUsage.TotalTime - began).TotalSeconds);
    }
}
