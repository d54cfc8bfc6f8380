using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>The sums of a Gauss-Newton step, in each lane: the lower triangle of J' diag(w) J, and then J' r.</summary>
internal sealed class NormalEquations(int size)
{
    private readonly AlignedArray<Lane> _weighted = new(size), _sums = new(Length(size));

    public Span<Lane> Sums => _sums.Span;

    public static int Length(int size) => size * (size + 3) / 2;

    /// <summary>Unpacks sums that were added over lanes into a full matrix and a vector.</summary>
    public static (double[] Matrix, double[] Vector) Unpack(ReadOnlySpan<double> sums, int size)
    {
        double[] matrix = new double[size * size];
        for (int i = 0, pair = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                matrix[i * size + j] = matrix[j * size + i] = sums[pair++];
            }
        }

        return (matrix, sums[^size..].ToArray());
    }

    /// <summary>Adds one term, given J column after column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Lane> columns, ReadOnlySpan<Lane> weights, ReadOnlySpan<Lane> residuals)
    {
        Span<Lane> weighted = _weighted.Span, sums = Sums;
        int count = weighted.Length;
        for (int i = 0, pair = 0; i < count; i++)
        {
            ReadOnlySpan<Lane> column = columns.Slice(i * count, count);
            for (int k = 0; k < column.Length; k++)
            {
                weighted[k] = column[k] * weights[k];
            }

            int j = 0;
            for (; j + 3 <= i; j += 4, pair += 4)
            {
                AddFourDots(weighted, columns.Slice(j * count, 4 * count), sums.Slice(pair, 4));
            }

            for (; j <= i; j++)
            {
                sums[pair++] += Dot(weighted, columns.Slice(j * count, count));
            }

            sums[sums.Length - count + i] += Dot(column, residuals);
        }
    }

    /// <summary>The sums over all lanes.</summary>
    public (double[] Matrix, double[] Vector) Total() => Unpack(Total(Sums), size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Total(ReadOnlySpan<Lane> lanes)
    {
        double[] totals = new double[lanes.Length];
        for (int i = 0; i < totals.Length; i++)
        {
            totals[i] = Vector512.Sum(lanes[i]);
        }

        return totals;
    }

    // One dot product waits for each multiply-add in turn. Four of them keep the units busy.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFourDots(ReadOnlySpan<Lane> shared, ReadOnlySpan<Lane> columns, Span<Lane> sums)
    {
        nint step = shared.Length * Unsafe.SizeOf<Lane>();
        ref Lane column = ref Unsafe.AsRef(in columns[0]);
        Lane a = default, b = default, c = default, d = default;
        foreach (Lane value in shared)
        {
            a = Lanes.MultiplyAdd(value, column, a);
            b = Lanes.MultiplyAdd(value, Unsafe.AddByteOffset(ref column, step), b);
            c = Lanes.MultiplyAdd(value, Unsafe.AddByteOffset(ref column, 2 * step), c);
            d = Lanes.MultiplyAdd(value, Unsafe.AddByteOffset(ref column, 3 * step), d);
            column = ref Unsafe.Add(ref column, 1);
        }

        sums[0] += a;
        sums[1] += b;
        sums[2] += c;
        sums[3] += d;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lane Dot(ReadOnlySpan<Lane> a, ReadOnlySpan<Lane> b)
    {
        ref Lane other = ref Unsafe.AsRef(in b[..a.Length][0]);
        Lane sum = default;
        for (int k = 0; k < a.Length; k++)
        {
            sum = Lanes.MultiplyAdd(a[k], Unsafe.Add(ref other, k), sum);
        }

        return sum;
    }
}
