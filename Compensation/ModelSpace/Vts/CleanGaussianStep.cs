using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>
/// One Gauss-Newton step on the clean Gaussians beneath utterances that vts has compensated: J = G for the means of each stream,
/// and G.*G for the variances. Its keys in the statistics start after the states'.
/// </summary>
internal sealed class CleanGaussianStep(MixtureSet clean, NoiseGeometry geometry)
{
    private const float VarianceFloorShare = 0.05f;

    private readonly int _size = geometry.Statics, _length = NormalEquations.Length(geometry.Statics);

    /// <summary>Adds an utterance's frames. With a sign of -1 the step leads away from them, with the same caution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(StatisticsBlock[] seen, NoiseModel noise, Statistics statistics, float sign = 1)
    {
        int size = _size;
        TaylorExpansion expansion = new(geometry);
        Residuals residuals = new(geometry.Dimension);
        NormalEquations equations = new(size);
        Span<Lane> columns = new AlignedArray<Lane>(size * size).Span, squares = new AlignedArray<Lane>(size * size).Span;
        foreach (StatisticsBlock block in seen)
        {
            expansion.Expand(block, noise);
            residuals.Measure(block, expansion.Noisy);
            for (int i = 0; i < geometry.Dimension; i++)
            {
                residuals.MeanSlopes[i] *= sign;
                residuals.VarianceSlopes[i] *= sign;
            }

            for (int i = 0; i < size; i++)
            {
                for (int j = 0; j < size; j++)
                {
                    Lane slope = (i == j ? Lane.One : Lane.Zero) - expansion.NoiseJacobian[i * size + j];
                    (columns[j * size + i], squares[j * size + i]) = (slope, slope * slope);
                }
            }

            double[][] sums = Array.ConvertAll(block.Gaussians, gaussian => SumsOf(gaussian, statistics));
            for (int stream = 0; stream < geometry.Streams; stream++)
            {
                if (stream == 1)
                {
                    expansion.AddShareVariances(squares);
                }

                equations.Add(columns, residuals.MeanWeights[(stream * size)..], residuals.MeanSlopes[(stream * size)..]);
                MoveLanes(equations, sums, 2 * stream * _length);
                equations.Add(
                    squares, residuals.VarianceWeights[(stream * size)..], residuals.VarianceSlopes[(stream * size)..]);
                MoveLanes(equations, sums, (2 * stream + 1) * _length);
            }
        }
    }

    /// <summary>
    /// Takes the step. Each Gaussian resists it as if <paramref name="tau"/> clean frames vouched for it.
    /// </summary>
    public (float[] Means, float[] Variances) Take(Statistics statistics, double tau)
    {
        float[] means = [.. clean.Means], variances = [.. clean.Variances], floors = new float[clean.Dimension];
        for (int i = 0; i < variances.Length; i++)
        {
            floors[i % floors.Length] += variances[i] * VarianceFloorShare / clean.GaussianCount;
        }

        for (int gaussian = 0; gaussian < clean.GaussianCount; gaussian++)
        {
            double[] sums = SumsOf(gaussian, statistics);
            for (int stream = 0; stream < geometry.Streams; stream++)
            {
                int first = gaussian * clean.Dimension + stream * _size;
                float[] old = variances[first..(first + _size)];
                var (matrix, vector) = NormalEquations.Unpack(sums.AsSpan(2 * stream * _length, _length), _size);
                double[] meanStep = GaussNewton.Step(matrix, vector, Array.ConvertAll(old, variance => tau / variance));
                double[] logStep = GaussNewton.LogVarianceStep(
                    NormalEquations.Unpack(sums.AsSpan((2 * stream + 1) * _length, _length), _size), old, tau);
                for (int i = 0; i < _size; i++)
                {
                    means[first + i] += (float)meanStep[i];
                    variances[first + i] = Math.Max(
                        old[i] * (float)Math.Exp(logStep[i]), Math.Min(old[i], floors[stream * _size + i]));
                }
            }
        }

        return (means, variances);
    }

    // Adds each lane to its own Gaussian's sums, and clears the lanes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MoveLanes(NormalEquations equations, double[][] sums, int offset)
    {
        int length = equations.Sums.Length;
        Span<float> lanes = GaussianLanes.Floats(equations.Sums), rows = stackalloc float[lanes.Length];
        Span<double> row = stackalloc double[length];
        Columns.ToRows(lanes, sums.Length, length, length, rows);
        for (int lane = 0; lane < sums.Length; lane++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(rows.Slice(lane * length, length), row);
            Moments.Add(sums[lane].AsSpan(offset), row);
        }

        lanes.Clear();
    }

    private double[] SumsOf(int gaussian, Statistics statistics) =>
        statistics.Block(clean.Count + gaussian, 2 * geometry.Streams * _length);
}
