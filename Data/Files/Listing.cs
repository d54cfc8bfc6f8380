using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Files;

/// <summary>
/// A list in a message, kept to the length of a line: "a, b, c and 7 more". A logger that is handed one can keep all of it.
/// </summary>
internal sealed record Listing(IReadOnlyCollection<string> All)
{
    public const int Shown = 10;

    private const int Longest = 80;

    public static Listing Some(IReadOnlyCollection<string> names) => new(names);

    public static string Brief(string text) =>
        string.Concat(text.Take(Longest).Select(letter => char.IsControl(letter) ? ' ' : letter))
            + (text.Length > Longest ? "..." : "");

    /// <summary>Logs a message that quotes this list already.</summary>
    public void LogWith(ILogger logger, LogLevel level, string message) =>
        logger.Log(level, default, this, null, (_, _) => message);

    public override string ToString() =>
        string.Join(", ", All.Take(Shown).Select(Brief)) + (All.Count > Shown ? $" and {All.Count - Shown} more" : "");
}
