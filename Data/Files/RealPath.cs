namespace AsrEngine.Data.Files;

/// <summary>Follows every link on a path, so that two names for one file come out the same.</summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    public static StringComparer Comparer { get; } =
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;

    /// <summary>The file need not exist.</summary>
    public static string Of(string path)
    {
        string full = Path.GetFullPath(path), real = Path.GetPathRoot(full)!;
        Stack<string> ahead = new(Enumerable.Reverse(Parts(full)));
        for (int links = 0; ahead.TryPop(out string? name);)
        {
            string next = Path.GetFullPath(Path.Combine(real, name));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                real = next;
                continue;
            }

            real = ++links > MostLinks ? throw new InputException(path, "its links go round in a circle. Remove one.")
                : Path.GetPathRoot(target) is { Length: > 0 } root ? root
                : real;
            Enumerable.Reverse(Parts(target)).ToList().ForEach(ahead.Push);
        }

        return real;
    }

    private static string[] Parts(string path) => path[Path.GetPathRoot(path)!.Length..]
        .Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);
}
