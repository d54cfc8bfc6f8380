using System.Text;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>A matrix of an archive, and the byte at which it starts.</summary>
internal sealed record ArchiveEntry(string Key, long Offset, FrameMatrix Frames);

/// <summary>Kaldi's archives: a key, a space and a matrix, over and over.</summary>
internal static class KaldiArchive
{
    private const int LongestKey = 4096;

    public static bool Recognises(ByteReader input)
    {
        ReadOnlySpan<byte> start = input.Peek(LongestKey);
        int space = start.IndexOf((byte)' ');
        if (space <= 0 || start[..space].ContainsAnyInRange((byte)0, (byte)31))
        {
            return false;
        }

        // A transcript may start with "[noise]", so a text matrix is known by the line end that follows its bracket.
        ReadOnlySpan<byte> value = start[space..].TrimStart((byte)' ');
        return value.StartsWith("\0B"u8)
            || (value is [(byte)'[', ..] && value[1..].TrimStart((byte)' ') is [10 or 13 or (byte)']', ..]);
    }

    public static IEnumerable<ArchiveEntry> Read(string path)
    {
        using ByteReader input = new(path);
        input.TryTake(Encoding.UTF8.Preamble);
        for (SkipSpace(input); !input.AtEnd; SkipSpace(input))
        {
            int length = input.Peek(LongestKey).IndexOfAny((byte)' ', (byte)'\t');
            string key = length > 0
                ? TextFile.Composed(Encoding.UTF8.GetString(input.Take(length + 1)[..^1]))
                : throw input.Error($"the Kaldi archive is damaged or cut short at byte {input.Position}. Make it again.");
            yield return new(key, input.Position, ReadValue(input, key));
        }
    }

    public static FrameMatrix ReadAt(string path, long offset)
    {
        using ByteReader input = new(path);
        return input.Skip(offset) ? KaldiMatrix.Read(input) : throw input.CutShort();
    }

    /// <summary>Writes an archive and returns where each matrix starts, for a script to point to.</summary>
    public static List<(string Key, long Offset)> Write(
        Stream stream, IEnumerable<(string Key, FrameMatrix Frames)> entries, Action<Stream, FrameMatrix> write)
    {
        List<(string, long)> offsets = [];
        long written = 0;
        using MemoryStream entry = new();
        foreach (var (key, frames) in entries)
        {
            entry.SetLength(0);
            entry.Write(Encoding.UTF8.GetBytes(key + " "));
            offsets.Add((key, written + entry.Length));
            write(entry, frames);
            entry.WriteTo(stream);
            written += entry.Length;
        }

        return offsets;
    }

    public static void SkipSpace(ByteReader input)
    {
        while (input.Peek(1) is [(byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n'])
        {
            input.Skip(1);
        }
    }

    private static FrameMatrix ReadValue(ByteReader input, string key)
    {
        try
        {
            return KaldiMatrix.Read(input);
        }
        catch (InputException failure)
        {
            throw new InputException(input.Path, $"under '{Listing.Brief(key)}', {failure.Problem}", cause: failure);
        }
    }
}
