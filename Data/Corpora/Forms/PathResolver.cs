using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Finds the files that a list names.</summary>
internal sealed class PathResolver(string folder, bool triesWorkingDirectory)
{
    private readonly Dictionary<string, ILookup<string, string>> _listings = [];

    /// <summary>For telling what a line means: a file may be in the list's folder or in the working directory.</summary>
    public static PathResolver Beside(string list) => new(Path.GetDirectoryName(list) ?? "", triesWorkingDirectory: true);

    /// <summary>
    /// A list has one base folder: its own if that has any of its files, and otherwise the working directory. So a missing file
    /// is never taken from another corpus.
    /// </summary>
    public static PathResolver Beside(string list, IEnumerable<string> written)
    {
        PathResolver own = new(Path.GetDirectoryName(list) ?? "", triesWorkingDirectory: false);
        return written.Any(path => !Path.IsPathRooted(Unquote(path)) && own.Find(path) is not null) ? own : Beside(list);
    }

    /// <summary>The file, or if there is none, the place where it should have been.</summary>
    public string Resolve(string written) => Find(written) ?? Path.Combine(folder, Unquote(written));

    public string? Find(string written)
    {
        string path = Unquote(written), near = Path.Combine(folder, path);
        return File.Exists(near) ? near
            : !triesWorkingDirectory ? Loosely(folder, path)
            : File.Exists(path) ? path
            : Loosely(folder, path) ?? Loosely("", path);
    }

    private static string Unquote(string path) => path is ['"', _, .., '"'] or ['\'', _, .., '\''] ? path[1..^1] : path;

    /// <summary>Lists from Windows or macOS have backslashes, and other letter case or accents than the files' names.</summary>
    private string? Loosely(string start, string path)
    {
        string root = Path.GetPathRoot(path) ?? "", found = root.Length > 0 ? root : start;
        foreach (string part in path[root.Length..].Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries))
        {
            string[] names = Path.Exists(Path.Combine(found, part)) ? [part] : [.. Listing(found)[part]];
            if (names is not [string only])
            {
                return null;
            }

            found = Path.Combine(found, only);
        }

        return File.Exists(found) ? found : null;
    }

    private ILookup<string, string> Listing(string directory)
    {
        if (!_listings.TryGetValue(directory, out ILookup<string, string>? listing))
        {
            DirectoryInfo info = new(directory.Length > 0 ? directory : ".");
            IEnumerable<FileSystemInfo> entries = info.Exists ? info.EnumerateFileSystemInfos("*", new EnumerationOptions()) : [];
            listing = entries.Select(entry => entry.Name).ToLookup(TextFile.Composed, StringComparer.OrdinalIgnoreCase);
            _listings[directory] = listing;
        }

        return listing;
    }
}
