using System.Text;

namespace AsrEngine.Data.Files;

/// <summary>Writes under a temporary name and then renames, so a failed run never damages an existing file.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        string temporary = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using (FileStream stream = new(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
            }

            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new AsrException($"{path}: cannot be written. {failure.Message}", failure);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Deletes what a killed writer left beside a path. No one else may be writing it.</summary>
    public static void RemoveLeftovers(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string pattern = $"{Path.GetFileName(path)}.{new string('?', 32)}.tmp";
        Array.ForEach(Directory.Exists(folder) ? Directory.GetFiles(folder, pattern) : [], File.Delete);
    }

    /// <summary>Fails now if writing would fail after a long job. It leaves nothing behind.</summary>
    public static void CheckWritable(string path)
    {
        if (path.Length == 0 || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new AsrException($"'{path}' cannot be written: it names a folder, or nothing. Give the path of a file.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            folder = parent;
        }

        try
        {
            File.Create(Path.Combine(folder, $"{Guid.NewGuid():N}.tmp"), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new AsrException(
                $"{path}: cannot be written, since no file can be made in {folder}. Choose another place.", failure);
        }
    }

    /// <summary>Writes UTF-8 with no byte-order mark, and the same line ends on every system.</summary>
    public static void WriteText(string path, Action<TextWriter> write) =>
        Write(path, stream =>
        {
            using StreamWriter writer = new(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });
}
