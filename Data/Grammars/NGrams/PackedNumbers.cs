using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>Whole numbers from 0 up, end to end, each in as many bits as the largest needs.</summary>
/// <param name="count">How many there are.</param>
/// <param name="bits">From 1 to <see cref="MostBits"/>.</param>
/// <param name="bytes">So many as <see cref="LengthOf"/> says. They may lie in a mapped file.</param>
internal sealed class PackedNumbers(int count, int bits, ReadOnlyMemory<byte> bytes)
{
    public const int MostBits = 31;

    public int Count => count;

    public int Bits => bits;

    public ReadOnlyMemory<byte> Bytes => bytes;

    public Reader Values => new(bytes.Span, bits);

    /// <summary>The bytes that they take, with some spare so that the last can be read like any other.</summary>
    public static long LengthOf(int count, int bits) => (long)count * bits / 8 + sizeof(ulong);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PackedNumbers Of(int count, Func<int, int> numberAt)
    {
        int all = 0;
        for (int i = 0; i < count; i++)
        {
            all |= numberAt(i);
        }

        int bits = int.Log2(all) + 1;
        byte[] bytes = new byte[LengthOf(count, bits)];
        for (long i = 0, bit = 0; i < count; i++, bit += bits)
        {
            Span<byte> at = bytes.AsSpan((int)(bit >> 3));
            BinaryPrimitives.WriteUInt64LittleEndian(at, at[0] | (ulong)(uint)numberAt((int)i) << (int)(bit & 7));
        }

        return new(count, bits, bytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool AreAllBelow(int limit)
    {
        Reader values = Values;
        int excess = 0;
        for (int i = 0; i < count; i++)
        {
            excess |= limit - 1 - values[i];
        }

        return excess >= 0;
    }

    internal readonly ref struct Reader(ReadOnlySpan<byte> bytes, int bits)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        public int this[int index]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get
            {
                long bit = (long)index * bits;
                ulong around = BinaryPrimitives.ReadUInt64LittleEndian(_bytes.Slice((int)(bit >> 3), sizeof(ulong)));
                return (int)(around >> (int)(bit & 7)) & (int)((1u << bits) - 1);
            }
        }
    }
}
