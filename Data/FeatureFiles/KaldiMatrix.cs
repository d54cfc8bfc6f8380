using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>One object of a Kaldi archive, binary or text. A binary vector reads as a matrix of one column.</summary>
internal static class KaldiMatrix
{
    private const int LongestNumber = 64;

    public static FrameMatrix Read(ByteReader input) => input.TryTake("\0B"u8) ? ReadBinary(input) : ReadText(input);

    public static void WriteBinary(Stream stream, FrameMatrix frames)
    {
        using BinaryWriter writer = new(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write("\0BFM \u0004"u8);
        writer.Write(frames.Count);
        writer.Write((byte)sizeof(int));
        writer.Write(frames.Count == 0 ? 0 : frames.Width);
        writer.Write(MemoryMarshal.AsBytes(frames.Values));
    }

    /// <summary>Writes a matrix of one column as a vector of integers, as in an alignment.</summary>
    public static void WriteIntegers(Stream stream, FrameMatrix frames)
    {
        using BinaryWriter writer = new(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write("\0B\u0004"u8);
        writer.Write(frames.Count);
        foreach (float value in frames.Values)
        {
            writer.Write((byte)sizeof(int));
            writer.Write((int)value);
        }
    }

    public static void WriteText(Stream stream, FrameMatrix frames)
    {
        stream.Write(" ["u8);
        for (int t = 0; t < frames.Count; t++)
        {
            IEnumerable<string> numbers = frames[t].ToArray().Select(value => value.ToString(CultureInfo.InvariantCulture));
            stream.Write(Encoding.ASCII.GetBytes($"\n  {string.Join(' ', numbers)}"));
        }

        stream.Write(" ]\n"u8);
    }

    private static FrameMatrix ReadBinary(ByteReader input)
    {
        if (input.Peek(1) is [sizeof(int)])
        {
            return StoredFrames.Read(input, Integer(input), 1, _ => Integer(input));
        }

        string type = input.Ascii(3);
        return type switch
        {
            "FM " => StoredFrames.Read(input, Integer(input), Integer(input), _ => input.Single()),
            "DM " => StoredFrames.Read(input, Integer(input), Integer(input), _ => (float)input.Double()),
            "FV " => StoredFrames.Read(input, Integer(input), 1, _ => input.Single()),
            "DV " => StoredFrames.Read(input, Integer(input), 1, _ => (float)input.Double()),
            "CM " or "CM2" or "CM3" => ReadCompressed(input, type),
            _ => throw input.Error($"it holds a Kaldi object of type '{Listing.Brief(type)}', where a matrix is needed."),
        };
    }

    private static int Integer(ByteReader input) =>
        input.Take(1) is [sizeof(int)] ? input.Int32() : throw input.Error("the Kaldi archive is damaged. Make it again.");

    /// <summary>Values are fractions of one range: in two bytes (CM2), in one (CM3), or in one between quartiles (CM).</summary>
    private static FrameMatrix ReadCompressed(ByteReader input, string type)
    {
        input.Skip(type == "CM " ? 0 : 1);
        float lowest = input.Single(), range = input.Single();
        int rows = input.Int32(), columns = input.Int32();
        float Wide(int _) => lowest + range * input.UInt16() / ushort.MaxValue;
        if (type != "CM ")
        {
            return StoredFrames.Read(
                input, rows, columns, type == "CM2" ? Wide : _ => lowest + range * input.Take(1)[0] / byte.MaxValue);
        }

        StoredFrames.CheckShape(input, rows, columns);
        FrameMatrix percentiles = StoredFrames.Read(input, columns, 4, Wide);
        return StoredFrames.ReadByColumns(input, rows, columns, column =>
        {
            // The bytes 0, 64, 192 and 255 stand for the column's percentiles 0, 25, 75 and 100.
            Span<float> at = percentiles[column];
            int code = input.Take(1)[0];
            return code <= 64 ? float.Lerp(at[0], at[1], code / 64f)
                : code <= 192 ? float.Lerp(at[1], at[2], (code - 64) / 128f)
                : float.Lerp(at[2], at[3], (code - 192) / 63f);
        });
    }

    private static FrameMatrix ReadText(ByteReader input)
    {
        KaldiArchive.SkipSpace(input);
        if (!input.TryTake("["u8))
        {
            throw input.Error($"no Kaldi matrix starts at byte {input.Position}. If a script points there, make it again.");
        }

        List<float> values = [];
        int width = 0, inRow = 0;
        for (byte mark = 0; mark != ']';)
        {
            ReadOnlySpan<byte> ahead = input.Peek(LongestNumber);
            int length = ahead.IndexOfAny(" \t\r\n]"u8);
            if (length < 0 && ahead.Length < LongestNumber)
            {
                throw input.CutShort();
            }

            if (length != 0)
            {
                ReadOnlySpan<byte> number = ahead[..Math.Max(length, 0)];
                values.Add(float.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out float value)
                    ? StoredFrames.Checked(input, value, values.Count / Math.Max(width, inRow + 1), inRow)
                    : throw input.Error($"the text at byte {input.Position} is not a finite number."));
                inRow++;
            }

            mark = input.Take(length + 1)[^1];
            if (mark is (byte)'\r' or (byte)'\n' or (byte)']' && inRow > 0)
            {
                width = width == 0 || width == inRow ? inRow
                    : throw input.Error($"the row that ends at byte {input.Position} has {inRow} numbers, not {width}.");
                inRow = 0;
            }
        }

        return new(Math.Max(width, 1), [.. values]);
    }
}
