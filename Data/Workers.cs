using System.Runtime.ExceptionServices;

namespace AsrEngine.Data;

/// <summary>Spreads jobs over threads.</summary>
internal static class Workers
{
    /// <summary>Starts the jobs in order, and throws the first failure as it is.</summary>
    public static void ForEach(int count, int threads, Action<int> job, CancellationToken cancel = default)
    {
        int started = -1;
        ParallelOptions options = new() { MaxDegreeOfParallelism = threads, CancellationToken = cancel };
        try
        {
            Parallel.For(0, count, options, _ => job(Interlocked.Increment(ref started)));
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }

    /// <summary>The result for each item, in the order of the items.</summary>
    public static TResult[] Map<T, TResult>(IReadOnlyList<T> items, int threads, Func<T, TResult> job, CancellationToken cancel = default)
    {
        var results = new TResult[items.Count];
        ForEach(items.Count, threads, i => results[i] = job(items[i]), cancel);
        return results;
    }
}
