using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// Maximises Q = beta ln |det A| + sum_i (w_i' k_i - w_i' G_i w_i / 2) one row w_i of [A b] at a time, from the identity.
/// A is block diagonal: a row sees only the features of its own block, and the constant.
/// </summary>
internal sealed class TransformSolver
{
    private const int MostSweeps = 40;
    private const double LeastGainPerFrame = 1e-4;

    /// <summary>A feature that the others predict to within this share of its square is no more than rounding error.</summary>
    private const double LeastPivot = 1e-5;

    private readonly int _size;
    private readonly double _frames;
    private readonly Row[] _rows;
    private readonly double[] _direction, _step;
    private double _logDeterminant;

    private TransformSolver(Row[] rows, int size, double frames) =>
        (_rows, _size, _frames, _direction, _step) = (rows, size, frames, new double[size + 1], new double[size + 1]);

    public AffineTransform Transform
    {
        get
        {
            double[,] matrix = new double[_rows.Length, _rows.Length];
            for (int i = 0; i < _rows.Length; i++)
            {
                for (int j = 0; j < _size; j++)
                {
                    matrix[i, i - i % _size + j] = _rows[i].Weights[j];
                }
            }

            return new(matrix, Array.ConvertAll(_rows, row => (float)row.Weights[_size]), _logDeterminant);
        }
    }

    /// <summary>Starts at the identity, with blocks of the given size. Null if the statistics are singular.</summary>
    /// <remarks>The prior holds each element off the diagonal at zero as firmly as so many frames would.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TransformSolver? Start(TransformStatistics statistics, int size, double priorFrames = 0)
    {
        Row[] rows = new Row[statistics.Width];
        for (int i = 0; i < rows.Length; i++)
        {
            int[] seen = [.. Enumerable.Range(i - i % size, size), statistics.Width];
            double[] leastSquares = new double[size + 1], factor = new double[(size + 1) * (size + 1)];
            for (int j = 0; j <= size; j++)
            {
                leastSquares[j] = statistics.Linear(i, seen[j]);
                for (int k = 0; k <= j; k++)
                {
                    factor[j * (size + 1) + k] = statistics.Quadratic(i, seen[j], seen[k]);
                }
            }

            for (int j = 0; j < size; j++)
            {
                factor[j * (size + 2)] += seen[j] == i ? 0 : priorFrames * statistics.Spread(i, seen[j]);
            }

            if (!Cholesky.Factor(factor, size + 1) || Enumerable.Range(0, size + 1).Any(IsRounding))
            {
                return null;
            }

            Cholesky.Solve(factor, leastSquares);
            rows[i] = new(factor, leastSquares, new double[size + 1], new double[size + 1]);
            rows[i].Weights[i % size] = rows[i].InverseColumn[i % size] = 1;

            bool IsRounding(int j) =>
                Math.Pow(factor[j * (size + 2)], 2) < LeastPivot * statistics.Quadratic(i, seen[j], seen[j]);
        }

        return new(rows, size, statistics.Frames);
    }

    /// <summary>Sweeps the rows until Q stops rising.</summary>
    public AffineTransform Solve()
    {
        double before = double.NegativeInfinity;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double misfit = 0;
            for (int i = 0; i < _rows.Length; i++)
            {
                misfit += Improve(i);
            }

            double after = _logDeterminant - misfit / _frames;
            if (after - before < LeastGainPerFrame)
            {
                break;
            }

            before = after;
        }

        return Transform;
    }

    /// <summary>
    /// Sets one row to its best value given the others. Returns what its quadratic term loses against least squares.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Improve(int i)
    {
        // With p = (column i of A^-1; 0), the best row is G^-1 (a p + k), where a^2 p' G^-1 p + a p' G^-1 k = beta.
        Row row = _rows[i];
        double[] p = row.InverseColumn;
        p.CopyTo(_direction, 0);
        Cholesky.Solve(row.Factor, _direction);
        double square = TensorPrimitives.Dot<double>(p, _direction), linear = TensorPrimitives.Dot<double>(p, row.LeastSquares);

        // Of the two roots, the one nearer zero has the larger Q. The negative one mirrors the features, so it loses a tie.
        double root = Math.Sqrt(linear * linear + 4 * square * _frames);
        double a = 2 * _frames / (linear > -1e-3 * root ? linear + root : linear - root);
        TensorPrimitives.MultiplyAdd<double>(_direction, a, row.LeastSquares, row.Weights);

        // Replacing a row multiplies the determinant by w' p, and changes the inverse by rank one.
        double ratio = a * square + linear;
        _logDeterminant += Math.Log(Math.Abs(ratio));
        TensorPrimitives.Divide<double>(p, ratio, _step);
        foreach (Row other in _rows.AsSpan(i - i % _size, _size))
        {
            double overlap = TensorPrimitives.Dot<double>(row.Weights, other.InverseColumn);
            TensorPrimitives.MultiplyAdd<double>(_step, -overlap, other.InverseColumn, other.InverseColumn);
        }

        _step.CopyTo(p, 0);
        return a * a * square / 2;
    }

    /// <summary>The Cholesky factor of G_i, then G_i^-1 k_i, w_i, and column i of the inverse of its block.</summary>
    private sealed record Row(double[] Factor, double[] LeastSquares, double[] Weights, double[] InverseColumn);
}
