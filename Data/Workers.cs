using System.Runtime.ExceptionServices;

namespace AsrEngine.Data;

/// <summary>Runs numbered jobs on some threads.</summary>
internal static class Workers
{
    /// <summary>Starts the jobs in order, so that few results wait for an earlier one. A failure is thrown as it is.</summary>
    public static void ForEach(int count, int threads, Action<int> job, CancellationToken cancellation = default)
    {
        if (threads > 1 && count > 1)
        {
            InParallel(count, threads, job, cancellation);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            job(i);
        }
    }

    /// <summary>The result for each item, in the order of the items.</summary>
    public static TResult[] Map<T, TResult>(
        IReadOnlyList<T> items, int threads, Func<T, TResult> job, CancellationToken cancellation = default)
    {
        var results = new TResult[items.Count];
        ForEach(items.Count, threads, i => results[i] = job(items[i]), cancellation);
        return results;
    }

    private static void InParallel(int count, int threads, Action<int> job, CancellationToken cancellation)
    {
        int started = -1;
        ParallelOptions options = new() { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        try
        {
            Parallel.For(0, Math.Min(threads, count), options, (_, loop) =>
            {
                for (int i; !loop.IsExceptional && (i = Interlocked.Increment(ref started)) < count;)
                {
                    cancellation.ThrowIfCancellationRequested();
                    job(i);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
