using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>How labelled vectors spread within their classes and between them, and the directions that follow from it.</summary>
internal sealed class ClassScatter(int dimension, Statistics statistics)
{
    private const long TotalKey = -1;
    private const double RelativeRidge = 1e-7, LeastRidge = 1e-9;

    private readonly double[] _total = statistics.Block(TotalKey, new Scatter(dimension).Length);

    public double Count => _total[0];

    public int Classes => statistics.Keys.Count(key => key != TotalKey);

    public Matrix<double> Total => new Scatter(dimension).Covariance(_total);

    /// <summary>Sb: the covariance of the class means, each weighted by its count.</summary>
    public Matrix<double> Between
    {
        get
        {
            double[] means = new double[_total.Length];
            foreach (double[] sums in statistics.Keys.Where(key => key != TotalKey).Select(SumsOf))
            {
                new Scatter(dimension).Add(means, [.. sums.Skip(1).Select(sum => sum / sums[0])], sums[0]);
            }

            return new Scatter(dimension).Covariance(means);
        }
    }

    /// <summary>The unit vector along which a covariance is largest, with a positive sum.</summary>
    public static double[] PrincipalAxis(Matrix<double> covariance) => [.. Leading(covariance, 1).Row(0)];

    public void Add(int label, ReadOnlySpan<double> vector, double weight = 1)
    {
        new Scatter(dimension).Add(_total, vector, weight);
        double[] sums = SumsOf(label);
        sums[0] += weight;
        Moments.Add(sums.AsSpan(1), vector, weight);
    }

    /// <summary>The leading solutions of Sb w = lambda Sw w as rows, scaled so that w' Sw w = 1.</summary>
    public Matrix<double> Discriminants(int count)
    {
        Matrix<double> between = Between, within = Total - between;
        within += Matrix<double>.Build.DenseIdentity(dimension) * (RelativeRidge * within.Trace() / dimension + LeastRidge);
        Matrix<double> whitening = within.Cholesky().Factor.Inverse();
        return Leading(whitening * between.TransposeAndMultiply(whitening), count) * whitening;
    }

    private static Matrix<double> Leading(Matrix<double> symmetric, int count)
    {
        // The eigenvalues of a symmetric matrix come in ascending order.
        Matrix<double> vectors = ((symmetric + symmetric.Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenVectors;
        return Matrix<double>.Build.DenseOfRowVectors(
            vectors.EnumerateColumns().Reverse().Take(count).Select(vector => vector.Sum() < 0 ? -vector : vector));
    }

    private double[] SumsOf(long label) => statistics.Block(label, 1 + dimension);
}
