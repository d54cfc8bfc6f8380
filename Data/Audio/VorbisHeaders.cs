using System.Collections;
using System.Numerics;

namespace AsrEngine.Data.Audio;

/// <summary>Checks the sizes in the three packets that start a Vorbis stream, before the decoder allocates by them.</summary>
internal static class VorbisHeaders
{
    // libvorbis's largest codebooks together hold some 200,000 numbers.
    private const long MostCodebookNumbers = 2_000_000;

    /// <summary>The packet to hand on. The comments are replaced by none, since nothing reads them.</summary>
    /// <exception cref="InvalidDataException">The packet claims more than any encoder writes.</exception>
    public static byte[] MadeSafe(int number, byte[] packet) => number switch
    {
        0 when packet.Length < 30 || !HasUsualBlockSizes(packet[28]) => throw new InvalidDataException(),
        1 => [3, .. "vorbis"u8, 0, 0, 0, 0, 0, 0, 0, 0, 1],
        2 when !HasModestCodebooks(new(packet)) => throw new InvalidDataException(),
        _ => packet,
    };

    private static bool HasUsualBlockSizes(byte exponents) =>
        (exponents & 15) >= 6 && (exponents & 15) <= exponents >> 4 && exponents >> 4 <= 13;

    /// <summary>Walks the codebooks as section 3.2.1 of the Vorbis I specification lays them out, low bits first.</summary>
    private static bool HasModestCodebooks(BitArray bits)
    {
        long at = 8 * "\u0005vorbis".Length, numbers = 0;
        int Read(int count)
        {
            int value = 0;
            for (int i = 0; i < count; i++, at++)
            {
                value |= (at < bits.Length ? bits[(int)at] : throw new InvalidDataException()) ? 1 << i : 0;
            }

            return value;
        }

        for (int books = Read(8) + 1; books > 0; books--)
        {
            (_, int dimensions, int entries) = (Read(24), Read(16), Read(24));
            if (dimensions == 0 || (numbers += (long)dimensions * entries) > MostCodebookNumbers)
            {
                return false;
            }

            // The lengths of the codewords: in runs, or one by one with perhaps a flag for each.
            bool inRuns = Read(1) == 1, isSparse = !inRuns && Read(1) == 1;
            at += inRuns ? 5 : 0;
            for (int entry = 0; entry < entries; entry += inRuns ? Read(BitOperations.Log2((uint)(entries - entry)) + 1) : 1)
            {
                bool hasLength = !inRuns && (!isSparse || Read(1) == 1);
                at += hasLength ? 5 : 0;
            }

            if (Read(4) is > 0 and int lookup)
            {
                at += 64;
                int valueBits = Read(4) + 1;
                long values = lookup == 1 ? (long)(Math.Pow(entries, 1.0 / dimensions) + 1e-9) : (long)entries * dimensions;
                at += 1 + valueBits * values;
            }
        }

        return true;
    }
}
