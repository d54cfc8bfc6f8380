namespace AsrEngine.Data.Files;

/// <summary>Expands * and ? in a path, which the shells of Windows leave to the program.</summary>
internal static class Wildcards
{
    /// <summary>What matches, in order and without hidden files, or else the path as it is.</summary>
    public static string[] Expand(string path) =>
        !Path.Exists(path) && Matches(path).Order(StringComparer.Ordinal).ToArray() is [_, ..] found ? found : [path];

    private static IEnumerable<string> Matches(string path)
    {
        if (!path.AsSpan().ContainsAny('*', '?'))
        {
            return [path];
        }

        string pattern = Path.GetFileName(path);
        return
            from folder in Matches(Path.GetDirectoryName(path) ?? "")
            let place = folder.Length > 0 ? folder : "."
            where Directory.Exists(place)
            from entry in Directory.EnumerateFileSystemEntries(place, pattern, new EnumerationOptions())
            select Path.Combine(folder, Path.GetFileName(entry));
    }
}
