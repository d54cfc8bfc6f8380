using System.Runtime.CompilerServices;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>
/// The sufficient statistics of a Gaussian with a full covariance, as one row of doubles: the count, the sums, and the lower
/// triangle of the sums of products, row by row.
/// </summary>
internal static class FullMoments
{
    public static int Length(int dimension) => 1 + dimension + dimension * (dimension + 1) / 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> moments, ReadOnlySpan<double> frame, double weight = 1)
    {
        moments[0] += weight;
        Moments.Add(moments[1..], frame, weight);
        for (int i = 0, at = 1 + frame.Length; i < frame.Length; at += ++i)
        {
            Moments.Add(moments[at..], frame[..(i + 1)], weight * frame[i]);
        }
    }

    public static Vector<double> Mean(double[] moments, int dimension) =>
        Vector<double>.Build.Dense(dimension, i => moments[1 + i] / moments[0]);

    public static Matrix<double> Covariance(double[] moments, int dimension)
    {
        Vector<double> mean = Mean(moments, dimension);
        return Unpack(moments.AsSpan(1 + dimension), dimension) / moments[0] - mean.OuterProduct(mean);
    }

    /// <summary>The symmetric matrix with a given lower triangle.</summary>
    public static Matrix<double> Unpack(ReadOnlySpan<double> triangle, int dimension)
    {
        double[] values = new double[dimension * dimension];
        for (int i = 0, at = 0; i < dimension; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                values[i * dimension + j] = values[j * dimension + i] = triangle[at++];
            }
        }

        return Matrix<double>.Build.Dense(dimension, dimension, values);
    }

    /// <summary>The lower triangle of a matrix, with the entries off the diagonal multiplied by a factor.</summary>
    public static double[] Pack(Matrix<double> matrix, double offDiagonal = 1)
    {
        double[] triangle = new double[matrix.RowCount * (matrix.RowCount + 1) / 2];
        for (int i = 0, at = 0; i < matrix.RowCount; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                triangle[at++] = matrix.At(i, j) * (i == j ? 1 : offDiagonal);
            }
        }

        return triangle;
    }
}
