namespace AsrEngine.Data.Files;

/// <summary>Turns names that may hold any character into file names that work everywhere.</summary>
internal static class FileNames
{
    private const int Longest = 60;

    /// <summary>One for each name. They all differ, even where the file system ignores case.</summary>
    public static string[] For(IEnumerable<string> names)
    {
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        return [.. names.Select(name => Next(name, taken))];
    }

    /// <summary>A file name that is not in <paramref name="taken"/>, to which it is added.</summary>
    public static string Next(string name, HashSet<string> taken) => Unused(Plain(name), taken);

    /// <summary>
    /// As <see cref="For"/>, but an id can be read back from its name: only what would make it a path is spelt as in a URL.
    /// </summary>
    public static string[] Showing(IEnumerable<string> ids)
    {
        static string Escaped(string id) => string.Concat(id.Select(letter =>
            letter < ' ' || "/\\:*?\"<>|%".Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"));
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        return [.. ids.Select(id => Unused(Escaped(id), taken))];
    }

    private static string Plain(string id) => string.Concat(id.Take(Longest).Select((letter, i) =>
        char.IsLetterOrDigit(letter) || letter is '-' or '+' or '=' || (letter == '.' && i > 0) ? letter : '_'));

    private static string Unused(string stem, HashSet<string> taken)
    {
        string name = stem;
        for (int copy = 2; !taken.Add(name); copy++)
        {
            name = FormattableString.Invariant($"{stem}~{copy}");
        }

        return name;
    }
}
