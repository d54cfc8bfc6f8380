namespace AsrEngine.Data.Files;

/// <summary>Turns names that may hold any character into file names that work everywhere.</summary>
internal static class FileNames
{
    private const int Longest = 60;

    /// <summary>One for each name. They all differ, even where the file system ignores case.</summary>
    public static string[] For(IEnumerable<string> names)
    {
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        return [.. names.Select(name => Unused(name, taken))];
    }

    /// <summary>A file name that is not in <paramref name="taken"/>, to which it is added.</summary>
    public static string Unused(string id, HashSet<string> taken)
    {
        string stem = string.Concat(id.Take(Longest).Select((letter, i) =>
            char.IsLetterOrDigit(letter) || letter is '-' or '+' or '=' || (letter == '.' && i > 0) ? letter : '_'));
        string name = stem;
        for (int copy = 2; !taken.Add(name); copy++)
        {
            name = FormattableString.Invariant($"{stem}~{copy}");
        }

        return name;
    }
}
