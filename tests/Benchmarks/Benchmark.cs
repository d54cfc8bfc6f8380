namespace AsrEngine.Benchmarks;

/// <summary>
/// A measurement of speed or memory. It prints ratios from one run, since absolute times vary with the machine.
/// </summary>
internal abstract class Benchmark
{
    public abstract string Name { get; }

    /// <summary>Its arguments, then what it measures.</summary>
    public abstract string Usage { get; }

    public abstract void Run(string[] args);

    /// <summary>The CPU time that this process spends on some work, on all its threads.</summary>
    protected static double CpuSeconds(Action work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }
}
