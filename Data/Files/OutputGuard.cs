namespace AsrEngine.Data.Files;

/// <summary>
/// Keeps a run from destroying a file. Outputs are claimed before any work, and a claim is refused if the place cannot be
/// written, holds one of the run's inputs, or holds another kind of file. Reading a claimed file is refused too, so the order
/// of the two does not matter.
/// </summary>
/// <remarks>
/// A run lasts from <see cref="BeginRun"/> to the disposal of its guard, on the threads that it starts as well. The guard goes
/// with the flow of execution so that no reader can forget to tell it: a grammar's imports are inputs too.
/// </remarks>
internal sealed class OutputGuard : IDisposable
{
    private static readonly AsyncLocal<OutputGuard?> Current = new();

    private readonly OutputGuard? _outer = Current.Value;
    private readonly Lock _lock = new();
    private readonly HashSet<string> _inputs = [], _realInputs = new(RealPath.Comparer);
    private readonly Queue<string> _unresolved = [];
    private readonly Dictionary<string, string> _claims = new(RealPath.Comparer);

    private OutputGuard()
    {
    }

    public static OutputGuard BeginRun() => Current.Value = new();

    /// <summary>Notes an input of the run.</summary>
    /// <exception cref="AsrException">It is claimed as an output.</exception>
    public static void Reads(string path)
    {
        if (Current.Value is { } run)
        {
            // Where the system has this link, it leads to the file that the shell redirected.
            path = path == InputFile.StandardInput ? "/dev/stdin" : path;
            lock (run._lock)
            {
                if (run._claims.Count > 0 && run._claims.TryGetValue(RealPath.Of(path), out string? output))
                {
                    throw BothWays(output);
                }

                if (run._inputs.Add(path))
                {
                    run._unresolved.Enqueue(path);
                }
            }
        }
    }

    /// <summary>Fails now if a file of this kind may not or cannot be written at the path. It leaves nothing behind.</summary>
    public static void Claim(string path, FileKind kind)
    {
        if (path.Length == 0 || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new AsrException($"'{path}' cannot be written: it names a folder, or nothing. Give the path of a file.");
        }

        if (!AtomicFile.IsWrittenInPlace(path))
        {
            CheckWritable(Path.GetDirectoryName(RealPath.Of(path))!, path);
            ClaimIfThere(path, kind);
        }
    }

    /// <summary>Claims a folder, and the files that will be written in it.</summary>
    public static void ClaimFolder(string folder, IEnumerable<(string Name, FileKind Kind)> files)
    {
        CheckWritable(
            folder.Length > 0 ? RealPath.Of(folder) : throw new AsrException("'' is no folder. Give the path of one."), folder);
        foreach (var (name, kind) in Directory.Exists(folder) ? files : [])
        {
            ClaimIfThere(Path.Combine(folder, name), kind);
        }
    }

    /// <summary>The last check, as a file is replaced or removed.</summary>
    public static void CheckIsNoInput(string path)
    {
        if (IsInput(path))
        {
            throw BothWays(path);
        }
    }

    /// <summary>Whether the run has read this file, under any name.</summary>
    public static bool IsInput(string path)
    {
        if (Current.Value is not { } run || !File.Exists(path))
        {
            return false;
        }

        lock (run._lock)
        {
            // Following links takes time, so it waits until some output turns out to exist.
            while (run._unresolved.TryDequeue(out string? input))
            {
                run._realInputs.Add(RealPath.Of(input));
            }

            return run._realInputs.Contains(RealPath.Of(path));
        }
    }

    public void Dispose() => Current.Value = _outer;

    private static AsrException BothWays(string path) =>
        new($"{path} is both read and written, so an input would be lost. Give the output another name.");

    private static void ClaimIfThere(string path, FileKind kind)
    {
        if (Directory.Exists(path))
        {
            throw new InputException(path, "is a folder, where a file is to be written. Move it, or choose another place.");
        }

        if (!File.Exists(RealPath.Of(path)) || AtomicFile.IsWrittenInPlace(path))
        {
            return;
        }

        CheckIsNoInput(path);
        if (kind.WouldDestroy(path) is { } present)
        {
            throw new InputException(path, $"holds {present.Name}, which would be replaced by {kind.Name}. "
                + "Give the output another name, or delete this file first.");
        }

        if (new FileInfo(RealPath.Of(path)).IsReadOnly)
        {
            throw new InputException(path, "is write-protected. Give the output another name, or allow writing to this file.");
        }

        if (Current.Value is { } run)
        {
            lock (run._lock)
            {
                run._claims[RealPath.Of(path)] = path;
            }
        }
    }

    private static void CheckWritable(string folder, string output)
    {
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            folder = parent;
        }

        try
        {
            File.Create(Path.Combine(folder, $".{Guid.NewGuid():N}.tmp"), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new AsrException(
                $"{output}: cannot be written, since no file can be made in {folder}. Choose another place.", failure);
        }
    }
}
