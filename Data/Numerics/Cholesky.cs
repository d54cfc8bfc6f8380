using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// Solves small positive-definite systems in place. Noise estimation solves thousands a second, where a general library's
/// allocation and start-up would cost more than the arithmetic.
/// </summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle of a square matrix by L, with L L' the matrix. False if there is no such L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Factor(Span<double> matrix, int size)
    {
        for (int i = 0; i < size; i++)
        {
            Span<double> row = matrix.Slice(i * size, i + 1);
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - Dot(matrix.Slice(j * size, j), row)) / matrix[j * size + j];
            }

            double pivot = row[i] - Dot(row[..i], row);
            if (!(pivot > 0 && double.IsFinite(pivot)))
            {
                return false;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return true;
    }

    /// <summary>Replaces b by the x of L L' x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(ReadOnlySpan<double> factor, Span<double> b)
    {
        int size = b.Length;
        for (int i = 0; i < size; i++)
        {
            b[i] = (b[i] - Dot(factor.Slice(i * size, i), b)) / factor[i * size + i];
        }

        for (int i = size - 1; i >= 0; i--)
        {
            double x = b[i] /= factor[i * size + i];
            ReadOnlySpan<double> row = factor.Slice(i * size, i);
            for (int j = 0; j < row.Length; j++)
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
