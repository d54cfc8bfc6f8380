using System.Text;

namespace AsrEngine.Data.Files;

/// <summary>
/// Writes under a temporary name and then renames, so a failed run never damages an existing file. A link is followed, and
/// the file keeps its mode.
/// </summary>
internal static class AtomicFile
{
    private static readonly string[] OpenDescriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/"];

    public static void Write(string path, Action<Stream> write) => Attempt(path, () =>
    {
        bool isInPlace = IsWrittenInPlace(path);
        string target = isInPlace ? Path.Combine(Path.GetTempPath(), "asr") : RealPath.Of(path);
        string temporary = $"{target}.{Guid.NewGuid():N}.tmp";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using (FileStream stream = new(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                CopyMode(RealPath.Of(path), temporary);
                write(stream);
            }

            if (isInPlace)
            {
                using FileStream whole = File.OpenRead(temporary), output = Append(path);
                whole.CopyTo(output);
            }
            else
            {
                OutputGuard.CheckIsNoInput(path);
                File.Move(temporary, target, overwrite: true);
            }
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    });

    /// <summary>Writes UTF-8 with no byte-order mark, and the same line ends on every system.</summary>
    public static void WriteText(string path, Action<TextWriter> write) =>
        Write(path, stream =>
        {
            using StreamWriter writer = TextOn(stream);
            write(writer);
        });

    /// <summary>Replaces the file now, and then adds each piece of text as it is written, for a run that may be killed.</summary>
    public static void WriteTextAsItComes(string path, Action<TextWriter> write)
    {
        if (!IsWrittenInPlace(path))
        {
            Write(path, _ => { });
        }

        Attempt(path, () =>
        {
            using FileStream stream = Append(path);
            using StreamWriter writer = TextOn(stream);
            writer.AutoFlush = true;
            write(writer);
        });
    }

    /// <summary>A FIFO or a device must stay what it is. Both have the length 0, and an empty file has nothing to lose.</summary>
    public static bool IsWrittenInPlace(string path) =>
        OpenDescriptors.Any(name => path.StartsWith(name, StringComparison.Ordinal))
        || new FileInfo(RealPath.Of(path)) is { Exists: true, Length: 0 };

    /// <summary>Deletes what a killed writer left beside a path. No one else may be writing it.</summary>
    public static void RemoveLeftovers(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string pattern = $"{Path.GetFileName(path)}.{new string('?', 32)}.tmp";
        Array.ForEach(Directory.Exists(folder) ? Directory.GetFiles(folder, pattern) : [], File.Delete);
    }

    public static void CopyMode(string old, string replacement)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(old))
        {
            File.SetUnixFileMode(replacement, File.GetUnixFileMode(old));
        }
    }

    public static void Attempt(string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new AsrException($"{path}: cannot be written. {failure.Message}", failure);
        }
    }

    private static FileStream Append(string path) =>
        new(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

    private static StreamWriter TextOn(Stream stream) => new(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
}
