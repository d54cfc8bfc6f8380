using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>An utterance as a list gives it, before anyone has looked into its file.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Path">Its file, or where that is named if it has a <see cref="Source"/> already.</param>
internal sealed record Entry(string Id, string Path)
{
    public IReadOnlyList<string>? Words { get; init; }

    public string? Speaker { get; init; }

    /// <summary>The stretch of the recording, if it is not all of it.</summary>
    public Stretch? Stretch { get; init; }

    /// <summary>The id of the recording that the stretch is cut from.</summary>
    public string? Recording { get; init; }

    /// <summary>Counted from 0, if the list chooses one.</summary>
    public int? Channel { get; init; }

    /// <summary>The bytes of audio that is not a file of its own.</summary>
    public Func<ByteReader>? Bytes { get; init; }

    /// <summary>Whether other recordings follow its bytes.</summary>
    public bool IsInArchive { get; init; }

    /// <summary>How to get it, if not by decoding the file or the bytes.</summary>
    public UtteranceSource? Source { get; init; }
}

/// <summary>Part of a recording, in seconds. With no end, it runs to the end of the recording.</summary>
internal readonly record struct Stretch(double Start, double? End)
{
    /// <summary>Reads two times, with a decimal point or comma. An end of -1, or none, is the end of the recording.</summary>
    public static Stretch Parse(string start, string end, TextLine line) =>
        Between(Time(start, line) ?? 0, Time(end, line) is { } time and not -1 ? time : null, line);

    public static Stretch Between(double start, double? end, TextLine line) => start < 0 || end < start
        ? throw line.Error(FormattableString.Invariant(
            $"the stretch from {start} to {end} is impossible. Give its start, then its end, in seconds."))
        : new(start, end);

    /// <summary>Null for no text.</summary>
    public static double? Time(string text, TextLine line) => text.Length == 0 ? null
        : TextFile.Number(text.Replace(',', '.'))
            ?? throw line.Error($"'{Listing.Brief(text)}' is not a time. Give seconds, such as 12.5.");
}
