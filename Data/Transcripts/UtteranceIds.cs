using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>Makes ids from the names of files. An id has no white space, so that it can start a line of text.</summary>
internal static class UtteranceIds
{
    public static string FromText(string text) => string.Join('_', TextFile.Words(TextFile.Composed(text)));

    /// <summary>The whole path, without its extension.</summary>
    public static string FromPath(string path) =>
        FromText((Path.GetFileNameWithoutExtension(path).Length > 0 ? Path.ChangeExtension(path, null) : path)
            .Replace(Path.DirectorySeparatorChar, '/'));

    /// <summary>
    /// An id for each file: its name, if the names differ. Otherwise its path from the folder that holds them all,
    /// and failing that, with its extension too.
    /// </summary>
    public static Dictionary<string, string> ByFile(IEnumerable<string> paths)
    {
        string[] files = [.. paths.Distinct()];
        Dictionary<string, string> names = files.ToDictionary(file => file, file => FromPath(Path.GetFileName(file)));
        if (names.Values.Distinct().Count() == files.Length)
        {
            return names;
        }

        string root = CommonFolder(files);
        return files.GroupBy(file => FromPath(Path.GetRelativePath(root, file)))
            .SelectMany(
                twins => twins, (twins, file) => (file, twins.Count() > 1 ? twins.Key + Path.GetExtension(file) : twins.Key))
            .ToDictionary();
    }

    public static string CommonFolder(IReadOnlyList<string> paths)
    {
        string first = Path.GetFullPath(paths[0]);
        int shared = paths.Min(path => Path.GetFullPath(path).AsSpan().CommonPrefixLength(first));
        return Path.GetDirectoryName(first[..shared] + "x") is { Length: > 0 } folder ? folder : Path.GetPathRoot(first)!;
    }
}
