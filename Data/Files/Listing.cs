namespace AsrEngine.Data.Files;

/// <summary>Keeps what a message quotes to the length of a line.</summary>
internal static class Listing
{
    private const int Shown = 10, Longest = 80;

    /// <summary>"a, b, c and 7 more".</summary>
    public static string Some(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(Shown).Select(Brief)) + (names.Count > Shown ? $" and {names.Count - Shown} more" : "");

    public static string Brief(string text) =>
        string.Concat(text.Take(Longest).Select(letter => char.IsControl(letter) ? ' ' : letter))
            + (text.Length > Longest ? "..." : "");
}
