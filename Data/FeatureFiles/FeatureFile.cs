using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>Reads the features of one utterance from a file of any kind.</summary>
internal static class FeatureFile
{
    public static bool Recognises(ByteReader input) =>
        NpyFile.Recognises(input) || HtkHeader.Peek(input) is { Kind.IsWaveform: false };

    /// <summary>The header, if the path is that of an HTK file.</summary>
    public static HtkHeader? HeaderOf(string path)
    {
        using ByteReader? input = File.Exists(path) ? new(path) : null;
        return input is null ? null : HtkHeader.Peek(input);
    }

    /// <summary>The frames in the front end's order: c0 or the energy comes first.</summary>
    public static FrameMatrix Read(string path)
    {
        using (ByteReader input = new(path))
        {
            if (NpyFile.Recognises(input))
            {
                return NpyFile.Read(path);
            }
        }

        HtkFeatures features = HtkFeatures.Read(path);
        features.Kind.FromHtkOrder(features.Frames);
        return features.Frames;
    }

    /// <summary>
    /// Part of a matrix, as scripts give it: "first:last" rows, then perhaps ",first:last" columns, ends included.
    /// </summary>
    public static FrameMatrix Part(FrameMatrix frames, string ranges, TextLine line)
    {
        (int First, int Count) Parse(string? range, int size)
        {
            string[] ends = (range ?? "").Split(':', StringSplitOptions.TrimEntries);
            if (ends is [""] or ["", ""])
            {
                return (0, size);
            }

            (long? first, long? last) = (TextFile.Count(ends[0]), TextFile.Count(ends[^1]));
            return ends.Length == 2 && first <= last && first < size
                ? ((int)first, (int)(Math.Min(last.Value, size - 1) - first + 1))
                : throw line.Error($"[{Listing.Brief(ranges)}] does not fit a matrix of {frames.Count} by {frames.Width}.");
        }

        string[] parts = ranges.Split(',', 2);
        var (rows, columns) = (Parse(parts[0], frames.Count), Parse(parts.ElementAtOrDefault(1), frames.Width));
        return new FrameMatrix(frames.Width, frames.Rows(rows.First, rows.Count).ToArray()).Columns(columns.First, columns.Count);
    }
}
