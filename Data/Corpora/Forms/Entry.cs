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

    /// <summary>How to get it, if not simply by reading the file.</summary>
    public UtteranceSource? Source { get; init; }
}

/// <summary>Part of a recording, in seconds. With no end, it runs to the end of the recording.</summary>
internal readonly record struct Stretch(double Start, double? End)
{
    /// <summary>Reads two times, with a decimal point or comma. An end of -1, or none, is the end of the recording.</summary>
    public static Stretch Parse(string start, string end, TextLine line)
    {
        double Seconds(string text) => TextFile.Number(text.Replace(',', '.'))
            ?? throw line.Error($"'{Listing.Brief(text)}' is not a time. Give seconds, such as 12.5.");

        Stretch stretch =
            new(start.Length == 0 ? 0 : Seconds(start), end.Length == 0 || Seconds(end) == -1 ? null : Seconds(end));
        return stretch.Start < 0 || stretch.End < stretch.Start
            ? throw line.Error($"the stretch from {start} to {end} is impossible. Give its start, then its end, in seconds.")
            : stretch;
    }
}
