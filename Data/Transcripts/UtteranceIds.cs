using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>Makes ids from the names of files. An id has no white space, so that it can start a line of text.</summary>
internal static class UtteranceIds
{
    public static string FromText(string text) => string.Join('_', TextFile.Words(UnicodeComposer.Compose(text)));

    /// <summary>The whole path, without its extension.</summary>
    public static string FromPath(string path) =>
        FromText((Path.GetFileNameWithoutExtension(path).Length > 0 ? Path.ChangeExtension(path, null) : path)
            .Replace(Path.DirectorySeparatorChar, '/'));

    /// <summary>The names of the files, if those differ. Otherwise their paths from the folder that holds them all.</summary>
    public static string[] ForFiles(IReadOnlyList<string> paths)
    {
        string[] names = [.. paths.Select(path => FromPath(Path.GetFileName(path)))];
        if (names.Distinct().Count() == names.Length)
        {
            return names;
        }

        string root = CommonFolder(paths);
        string[] relative = [.. paths.Select(path => Path.GetRelativePath(root, path))];
        ILookup<string, string> byId = relative.ToLookup(FromPath);
        return [.. relative.Select(path => byId[FromPath(path)].Count() > 1 ? FromPath(path) + Path.GetExtension(path) : FromPath(path))];
    }

    public static string CommonFolder(IReadOnlyList<string> paths)
    {
        string first = Path.GetFullPath(paths[0]);
        int shared = paths.Min(path => Path.GetFullPath(path).AsSpan().CommonPrefixLength(first));
        return Path.GetDirectoryName(first[..shared] + "x") is { Length: > 0 } folder ? folder : Path.GetPathRoot(first)!;
    }
}
