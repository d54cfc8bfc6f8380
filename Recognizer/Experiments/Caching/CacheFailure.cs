using AsrEngine.Data;

namespace AsrEngine.Experiments.Caching;

/// <summary>Work can no longer be kept, so the run must stop. This is no fault of the system that was running.</summary>
internal sealed class CacheFailure(Exception cause)
    : AsrException($"{cause.Message.TrimEnd('.')}. Mend that and run the same command again: finished work is kept.", cause)
{
    private const int DiskFullOnUnix = 28, DiskFullOnWindows = unchecked((int)0x80070070);

    /// <summary>Runs a step that writes to the cache or the results.</summary>
    public static T Guard<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or AsrException)
        {
            throw new CacheFailure(failure);
        }
    }

    /// <summary>The trainer has scratch files of its own.</summary>
    public static void ThrowIfDiskFull(Exception failure)
    {
        if (failure.GetBaseException() is IOException { HResult: DiskFullOnUnix or DiskFullOnWindows })
        {
            throw new CacheFailure(failure);
        }
    }
}
