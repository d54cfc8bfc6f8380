using System.Runtime.InteropServices;
using System.Text;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>NumPy's .npy, for a matrix with a row per frame. Its header is a Python dictionary.</summary>
internal static class NpyFile
{
    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognises(ByteReader input) => input.Peek(Magic.Length).SequenceEqual(Magic);

    public static void Write(Stream stream, FrameMatrix frames)
    {
        WriteHeader(stream, "<f4", $"({frames.Count}, {frames.Width})");
        stream.Write(MemoryMarshal.AsBytes(frames.Values));
    }

    /// <summary>Writes a matrix of one column as a vector of integers.</summary>
    public static void WriteIntegers(Stream stream, FrameMatrix frames)
    {
        WriteHeader(stream, "<i4", $"({frames.Count},)");
        stream.Write(MemoryMarshal.AsBytes(Array.ConvertAll(frames.Values.ToArray(), value => (int)value).AsSpan()));
    }

    public static FrameMatrix Read(string path)
    {
        using ByteReader input = new(path);
        int length = !input.TryTake(Magic) ? 0 : input.Take(2)[0] == 1 ? input.UInt16() : input.Int32();
        string[] header = input.Ascii(Math.Clamp(length, 0, ByteReader.Capacity))
            .Split(['{', '}', '(', ')', ':', ',', '\'', ' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
        string[] After(string key) => [.. header.SkipWhile(word => word != key).Skip(1)];
        long?[] shape = [.. After("shape").Select(word => TextFile.Count(word)).TakeWhile(size => size is not null)];
        if (shape is not [long rows, long columns]
            || After("descr") is not [("<f4" or "<f8" or ">f4" or ">f8") and string type, ..])
        {
            throw input.Error("this is not a NumPy matrix of float32 or float64, with a row per frame.");
        }

        input.BigEndian = type[0] == '>';
        float Next(int _) => type[2] == '4' ? input.Single() : (float)input.Double();
        return After("fortran_order") is ["True", ..]
            ? StoredFrames.ReadByColumns(input, rows, columns, Next)
            : StoredFrames.Read(input, rows, columns, Next);
    }

    private static void WriteHeader(Stream stream, string type, string shape)
    {
        // NumPy pads the header so that the numbers start at a multiple of 64 bytes.
        const int HeaderBytes = 128 - 10;
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': {shape}, }}";
        stream.Write([.. Magic, 1, 0, HeaderBytes, 0]);
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes - 1) + "\n"));
    }
}
