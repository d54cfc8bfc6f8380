using System.Numerics;
using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Packets;

/// <summary>The numbers and laced packets of Matroska (RFC 8794 and RFC 9559), each taken off the start of a span.</summary>
/// <remarks>Damage throws <see cref="InvalidDataException"/>.</remarks>
internal static class Ebml
{
    public const int XiphLacing = 1;

    private const int FixedLacing = 2;

    /// <summary>A number's first byte starts with as many zeros as there are further bytes, and then a one.</summary>
    public static int Width(byte first) => BitOperations.LeadingZeroCount((uint)first) - 23;

    public static long Unsigned(ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        foreach (byte next in bytes)
        {
            value = value << 8 | next;
        }

        return value;
    }

    public static long Signed(ReadOnlySpan<byte> bytes) =>
        Unsigned(bytes) << (64 - 8 * bytes.Length) >> (64 - 8 * bytes.Length);

    public static long Number(ref ReadOnlySpan<byte> bytes)
    {
        Require(bytes is [> 0, ..]);
        int width = Width(bytes[0]);
        return Unsigned(Take(ref bytes, width)) & AllOnes(width);
    }

    /// <summary>The largest number of a width. As a size, it means that the writer did not know.</summary>
    public static long AllOnes(int width) => (1L << 7 * width) - 1;

    public static ReadOnlySpan<byte> Take(ref ReadOnlySpan<byte> bytes, long count)
    {
        Require(count >= 0 && count <= bytes.Length);
        ReadOnlySpan<byte> taken = bytes[..(int)count];
        bytes = bytes[(int)count..];
        return taken;
    }

    /// <summary>Parts packets that are stored as their count, the sizes of all but the last, and their bytes.</summary>
    public static byte[][] Unlace(ReadOnlySpan<byte> bytes, int lacing)
    {
        long[] sizes = new long[lacing == 0 ? 0 : Take(ref bytes, 1)[0]];
        for (int i = 0; i < sizes.Length; i++)
        {
            int before = bytes.Length;
            if (lacing == XiphLacing)
            {
                ReadOnlySpan<byte> digits = Take(ref bytes, bytes.IndexOfAnyExcept(byte.MaxValue) + 1);
                sizes[i] = digits.ToArray().Sum(digit => (long)digit);
            }
            else
            {
                // After the first, a size is a difference, offset by half the range of its width.
                sizes[i] = lacing == FixedLacing ? bytes.Length / (sizes.Length + 1)
                    : Number(ref bytes) + (i == 0 ? 0 : sizes[i - 1] - AllOnes(before - bytes.Length) / 2);
            }
        }

        byte[][] packets = new byte[sizes.Length + 1][];
        for (int i = 0; i < packets.Length; i++)
        {
            packets[i] = Take(ref bytes, i < sizes.Length ? sizes[i] : bytes.Length).ToArray();
        }

        return packets;
    }
}
