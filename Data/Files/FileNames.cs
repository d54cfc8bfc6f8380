namespace AsrEngine.Data.Files;

internal static class FileNames
{
    /// <summary>A safe file name for an id, which may hold any character. It is added to <paramref name="taken"/>.</summary>
    public static string Unused(string id, HashSet<string> taken)
    {
        string stem = string.Concat(id.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '.' ? c : '_'));
        string name = stem;
        for (int copy = 2; !taken.Add(name); copy++)
        {
            name = FormattableString.Invariant($"{stem}~{copy}");
        }

        return name;
    }
}
