using System.Numerics.Tensors;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>
/// The maximum-likelihood linear transform (semi-tied covariances): the square A under which classes with counts N and
/// covariances W lose least by being modelled as diagonal. It maximises sum N (ln|det A| - sum_i ln(a_i' W a_i) / 2).
/// </summary>
internal sealed class Mllt
{
    private readonly (double Count, double[] Covariance)[] _classes;
    private readonly double _count;

    public Mllt(int dimension, IEnumerable<(double Count, Matrix<double> Covariance)> classes)
    {
        _classes = [.. classes.Select(one => (one.Count, Pack(one.Covariance)))];
        _count = _classes.Sum(one => one.Count);
        Transform = Matrix<double>.Build.DenseIdentity(dimension);
    }

    public Matrix<double> Transform { get; }

    /// <summary>The objective, per frame.</summary>
    public double LogLikelihood =>
        Math.Log(Math.Abs(Transform.Determinant()))
        - Transform.EnumerateRows().Sum(row => Variances(row).Zip(_classes, (v, one) => one.Count * Math.Log(v)).Sum())
        / (2 * _count);

    /// <summary>
    /// Updates each row: a = G^-1 p / sqrt(p' G^-1 p), with G the mean of W / (a' W a) and p its column of A^-1.
    /// </summary>
    public void Sweep()
    {
        int dimension = Transform.RowCount;
        for (int i = 0; i < dimension; i++)
        {
            double[] triangle = new double[dimension * (dimension + 1) / 2];
            foreach (var ((count, covariance), variance) in _classes.Zip(Variances(Transform.Row(i))))
            {
                Moments.Add(triangle, covariance, count / _count / variance);
            }

            Vector<double> cofactors = Transform.Solve(Vector<double>.Build.Dense(dimension, j => j == i ? 1 : 0));
            Vector<double> row = Matrix<double>.Build
                .Dense(dimension, dimension, (j, k) => triangle[Scatter.Triangle(Math.Max(j, k)) + Math.Min(j, k)])
                .Cholesky().Solve(cofactors);
            Transform.SetRow(i, row / Math.Sqrt(row * cofactors));
        }
    }

    private double[] Variances(Vector<double> row)
    {
        double[] products = Pack(row.OuterProduct(row), offDiagonal: 2);
        return Array.ConvertAll(_classes, one => TensorPrimitives.Dot<double>(products, one.Covariance));
    }

    /// <summary>The lower triangle of a matrix, with the entries off the diagonal multiplied by a factor.</summary>
    private static double[] Pack(Matrix<double> matrix, double offDiagonal = 1)
    {
        double[] triangle = new double[Scatter.Triangle(matrix.RowCount)];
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
