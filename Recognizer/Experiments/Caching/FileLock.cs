namespace AsrEngine.Experiments.Caching;

/// <summary>Makes processes take turns at a path. The system drops the lock of a process that is killed.</summary>
internal static class FileLock
{
    private const int BusyOnLinux = 11, BusyOnMac = 35, BusyOnWindows = unchecked((int)0x80070020);

    /// <summary>Waits for the lock, and calls <paramref name="onWait"/> once if another process has it.</summary>
    public static IDisposable Take(string path, CancellationToken cancel, Action? onWait = null)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        while (true)
        {
            cancel.ThrowIfCancellationRequested();
            try
            {
                return new FileStream(
                    $"{path}.lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
            }
            catch (IOException failure) when (failure.HResult is BusyOnLinux or BusyOnMac or BusyOnWindows)
            {
                onWait?.Invoke();
                onWait = null;
                cancel.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(50));
            }
        }
    }
}
