using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// Moves up to 16 rows into and out of "columns": value i of row r at i * 16 + r. A vector then holds one value of many rows,
/// and a formula written for one row runs on all of them at once.
/// </summary>
internal static class Columns
{
    public const int Height = 16;

    /// <summary>Takes <paramref name="width"/> values from each of <paramref name="count"/> rows that lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FromRows(ReadOnlySpan<float> rows, int count, int width, int stride, Span<float> columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Height);
        ref float target = ref columns[..(width * Height)][0];
        for (int r = 0; r < count; r++)
        {
            ReadOnlySpan<float> row = rows.Slice(r * stride, width);
            for (int i = 0; i < row.Length; i++)
            {
                Unsafe.Add(ref target, i * Height + r) = row[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToRows(ReadOnlySpan<float> columns, int count, int width, int stride, Span<float> rows)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Height);
        ref float source = ref Unsafe.AsRef(in columns[..(width * Height)][0]);
        for (int r = 0; r < count; r++)
        {
            Span<float> row = rows.Slice(r * stride, width);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = Unsafe.Add(ref source, i * Height + r);
            }
        }
    }
}
