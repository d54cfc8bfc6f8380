using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// Solves small positive-definite systems in place. Noise estimation solves thousands a second, where a general library's
/// allocation and start-up would cost more than the arithmetic.
/// </summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle of a square matrix by L, with L L' the matrix. False if there is no such L.</summary>
    public static bool Factor(Span<double> matrix, int size) => Factor(matrix, size, bandwidth: size);

    /// <summary>The same for a matrix whose entry (i, j) lies at i * bandwidth + j, and is zero if i - j exceeds that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Factor(Span<double> matrix, int size, int bandwidth)
    {
        for (int i = 0; i < size; i++)
        {
            int first = Math.Max(0, i - bandwidth);
            Span<double> row = matrix.Slice(i * bandwidth, i + 1);
            for (int j = first; j < i; j++)
            {
                row[j] = (row[j] - Dot(matrix.Slice(j * bandwidth + first, j - first), row[first..])) / matrix[j * bandwidth + j];
            }

            double pivot = row[i] - Dot(row[first..i], row[first..]);
            if (!(pivot > 0 && double.IsFinite(pivot)))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Replaces b by the x of L L' x = b.</summary>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> b) => Solve(factor, b, bandwidth: b.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(ReadOnlySpan<double> factor, Span<double> b, int bandwidth)
    {
        for (int i = 0; i < b.Length; i++)
        {
            int first = Math.Max(0, i - bandwidth);
            b[i] = (b[i] - Dot(factor.Slice(i * bandwidth + first, i - first), b[first..])) / factor[i * bandwidth + i];
        }

        SolveUpper(factor, b, bandwidth);
    }

    /// <summary>Replaces b by the x of L' x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveUpper(ReadOnlySpan<double> factor, Span<double> b, int bandwidth)
    {
        for (int i = b.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = factor.Slice(i * bandwidth, i + 1);
            double x = b[i] /= row[i];
            for (int j = Math.Max(0, i - bandwidth); j < i; j++)
            {
                b[j] -= row[j] * x;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> longer)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * longer[i];
        }

        return sum;
    }
}
