using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>Measures <see cref="NoiseDerivatives"/>. Not thread-safe.</summary>
internal sealed class NoiseDifferentiator(NoiseGeometry geometry)
{
    private readonly int _size = geometry.Statics;
    private readonly TaylorExpansion _expansion = new(geometry);
    private readonly Residuals _residuals = new(geometry.Dimension);
    private readonly NormalEquations _noise = new(geometry.Statics);
    private readonly NormalEquations[] _variances =
        [.. Enumerable.Range(0, geometry.Streams).Select(_ => new NormalEquations(geometry.Statics))];
    private readonly AlignedArray<Lane> _columns = new(geometry.Statics * geometry.Statics);
    private readonly AlignedArray<Lane> _squares = new(geometry.Statics * geometry.Statics);

    // F' diag(w), then w, then r: with G = I - F, these give the channel's part of the equations at little cost.
    private readonly AlignedArray<Lane> _cross = new(geometry.Statics * (geometry.Statics + 2));

    /// <summary>Q alone, which costs a third as much.</summary>
    public double Objective(StatisticsBlock[] seen, NoiseModel noise) => seen.Sum(block => Measure(block, noise));

    public NoiseDerivatives Slopes(StatisticsBlock[] seen, NoiseModel noise)
    {
        _cross.Span.Clear();
        _noise.Sums.Clear();
        Array.ForEach(_variances, equations => equations.Sums.Clear());
        double objective = 0;
        foreach (StatisticsBlock block in seen)
        {
            objective += Measure(block, noise);
            Accumulate();
        }

        return new(objective, JointMeans(), Array.ConvertAll(_variances, equations => equations.Total()));
    }

    private double Measure(StatisticsBlock block, NoiseModel noise)
    {
        _expansion.Expand(block, noise);
        return _residuals.Measure(block, _expansion.Noisy);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate()
    {
        int size = _size;
        Span<Lane> jacobian = _expansion.NoiseJacobian, columns = _columns.Span, squares = _squares.Span, cross = _cross.Span;
        for (int i = 0; i < size; i++)
        {
            Lane weight = _residuals.MeanWeights[i];
            for (int j = 0; j < size; j++)
            {
                Lane slope = jacobian[i * size + j];
                columns[j * size + i] = slope;
                squares[j * size + i] = slope * slope;
                cross[j * size + i] += slope * weight;
            }

            cross[size * size + i] += weight;
            cross[size * (size + 1) + i] += _residuals.MeanSlopes[i];
        }

        _noise.Add(columns, _residuals.MeanWeights, _residuals.MeanSlopes);
        for (int stream = 0; stream < _variances.Length; stream++)
        {
            if (stream == 1)
            {
                _expansion.AddShareVariances(squares);
            }

            _variances[stream].Add(
                squares, _residuals.VarianceWeights[(stream * size)..], _residuals.VarianceSlopes[(stream * size)..]);
        }
    }

    // With A = F'WF and B = F'W: F'WG = B - A, G'WG = W - B - B' + A, and G'r = r - F'r.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Matrix, double[] Vector) JointMeans()
    {
        int size = _size, both = 2 * size;
        var (a, noiseSlope) = _noise.Total();
        double[] b = NormalEquations.Total(_cross.Span), matrix = new double[both * both], vector = new double[both];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double mixed = b[i * size + j] - a[i * size + j];
                matrix[i * both + j] = a[i * size + j];
                matrix[i * both + size + j] = matrix[(size + j) * both + i] = mixed;
                matrix[(size + i) * both + size + j] = (i == j ? b[size * size + i] : 0) - b[j * size + i] - mixed;
            }

            (vector[i], vector[size + i]) = (noiseSlope[i], b[size * (size + 1) + i] - noiseSlope[i]);
        }

        return (matrix, vector);
    }
}
