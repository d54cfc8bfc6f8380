using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// Moves up to 16 rows into and out of "columns": value i of row r at i * 16 + r. A vector then holds one value of many rows,
/// and a formula written for one row runs on all of them at once.
/// </summary>
internal static class Columns
{
    public const int Height = 16;

    /// <summary>
    /// Takes <paramref name="width"/> values from each of <paramref name="count"/> rows that lie a stride apart.
    /// </summary>
    public static void FromRows(ReadOnlySpan<float> rows, int count, int width, int stride, Span<float> columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Height);
        Transpose(rows, stride, count, width, columns, Height);
    }

    public static void ToRows(ReadOnlySpan<float> columns, int count, int width, int stride, Span<float> rows)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Height);
        Transpose(columns, Height, width, count, rows, stride);
    }

    /// <summary>Sets target[c * targetStride + r] to source[r * sourceStride + c]. The two must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(
        ReadOnlySpan<float> source, int sourceStride, int rows, int columns, Span<float> target, int targetStride)
    {
        if (rows == 0 || columns == 0)
        {
            return;
        }

        ref float from = ref MemoryMarshal.GetReference(source[..((rows - 1) * sourceStride + columns)]);
        ref float to = ref MemoryMarshal.GetReference(target[..((columns - 1) * targetStride + rows)]);
        bool inTiles = Avx.IsSupported && rows >= 8 && columns >= 4;

        // The last tile in each direction steps back to overlap its neighbour, so there are no leftovers.
        var (tall, wide) = inTiles ? (8, 4) : (1, 1);
        for (int row = 0; row < rows; row += tall)
        {
            for (int column = 0; column < columns; column += wide)
            {
                nint r = Math.Min(row, rows - tall), c = Math.Min(column, columns - wide);
                ref float corner = ref Unsafe.Add(ref from, r * sourceStride + c);
                ref float mirrored = ref Unsafe.Add(ref to, c * targetStride + r);
                if (inTiles)
                {
                    TransposeEightByFour(ref corner, (nuint)sourceStride, ref mirrored, (nuint)targetStride);
                }
                else
                {
                    mirrored = corner;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeEightByFour(ref float from, nuint fromStride, ref float to, nuint toStride)
    {
        Vector256<float> r0 = Pair(ref from, 0, fromStride), r1 = Pair(ref from, 1, fromStride);
        Vector256<float> r2 = Pair(ref from, 2, fromStride), r3 = Pair(ref from, 3, fromStride);
        Vector256<double> low01 = Avx.UnpackLow(r0, r1).AsDouble(), high01 = Avx.UnpackHigh(r0, r1).AsDouble();
        Vector256<double> low23 = Avx.UnpackLow(r2, r3).AsDouble(), high23 = Avx.UnpackHigh(r2, r3).AsDouble();
        Avx.UnpackLow(low01, low23).AsSingle().StoreUnsafe(ref to);
        Avx.UnpackHigh(low01, low23).AsSingle().StoreUnsafe(ref to, toStride);
        Avx.UnpackLow(high01, high23).AsSingle().StoreUnsafe(ref to, 2 * toStride);
        Avx.UnpackHigh(high01, high23).AsSingle().StoreUnsafe(ref to, 3 * toStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pair(ref float from, nuint row, nuint stride) =>
        Vector256.Create(Vector128.LoadUnsafe(ref from, row * stride), Vector128.LoadUnsafe(ref from, (row + 4) * stride));
}
