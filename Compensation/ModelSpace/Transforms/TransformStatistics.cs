using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// All that the likelihood of an affine transform depends on. With e = (y; 1), row i of the transform has
/// G_i = sum of precision_i e e' and k_i = sum of pull_i e, and all rows share the count of frames, beta.
/// </summary>
internal sealed class TransformStatistics
{
    private const int Batch = 64;

    private readonly int _rows, _linearWidth, _quadraticWidth;
    private readonly double[] _sums;

    /// <summary>Keeps its sums in one block of <paramref name="statistics"/>, or by itself.</summary>
    public TransformStatistics(int width, Statistics? statistics = null, int key = 0)
    {
        (Width, _rows) = (width, OuterProducts.RoundUp(width, OuterProducts.LeftStep));
        _linearWidth = OuterProducts.RoundUp(width + 1, OuterProducts.RightStep);
        _quadraticWidth = OuterProducts.RoundUp(Packed(width + 1, 0), OuterProducts.RightStep);
        _sums = (statistics ?? new()).Block(key, 1 + _rows * (_linearWidth + _quadraticWidth));
    }

    public int Width { get; }

    /// <summary>beta.</summary>
    public double Frames => _sums[0];

    private Span<double> LinearSums => _sums.AsSpan(1, _rows * _linearWidth);

    private Span<double> QuadraticSums => _sums.AsSpan(1 + _rows * _linearWidth);

    /// <summary>Element j of k_i.</summary>
    public double Linear(int i, int j) => _sums[1 + i * _linearWidth + j];

    /// <summary>Element (j, k) of G_i.</summary>
    public double Quadratic(int i, int j, int k) =>
        _sums[1 + _rows * _linearWidth + i * _quadraticWidth + Packed(Math.Max(j, k), Math.Min(j, k))];

    /// <summary>What an average frame adds to element (j, j) of G_i, were feature j measured from its mean.</summary>
    public double Spread(int i, int j) =>
        (Quadratic(i, j, j) - Math.Pow(Quadratic(i, j, Width), 2) / Quadratic(i, Width, Width)) / Frames;

    /// <summary>Moves the sums a share of the way to another's.</summary>
    public void MoveToward(TransformStatistics other, double share) =>
        TensorPrimitives.Lerp<double>(_sums, other._sums, share, _sums);

    public void Add(TransformStatistics other) => TensorPrimitives.Add<double>(_sums, other._sums, _sums);

    /// <summary>Adds frames, each weighted by its place in <paramref name="frameWeights"/> if that is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(FrameMatrix frames, FrameTargets targets, ReadOnlySpan<float> frameWeights = default)
    {
        // The spare vector at the end takes what writing the last row of products spills.
        float[] scratch =
            ArrayPool<float>.Shared.Rent(Batch * (2 * _rows + _linearWidth + _quadraticWidth) + Vector<float>.Count);
        Span<float> precisions = scratch.AsSpan(0, Batch * _rows), pulls = scratch.AsSpan(Batch * _rows, Batch * _rows);
        Span<float> extended = scratch.AsSpan(2 * Batch * _rows, Batch * _linearWidth);
        Span<float> products = scratch.AsSpan(Batch * (2 * _rows + _linearWidth));
        Array.Clear(scratch);
        for (int entry = 0; entry < targets.Count;)
        {
            int count = 0;
            for (; count < Batch && entry < targets.Count; entry++)
            {
                float weight = frameWeights.IsEmpty ? 1 : frameWeights[targets.Frame(entry)];
                if (weight > 0)
                {
                    Span<float> e = extended.Slice(count * _linearWidth, _linearWidth);
                    frames[targets.Frame(entry)].CopyTo(e);
                    e[Width] = 1;
                    WriteProducts(e, products[(count * _quadraticWidth)..]);
                    TensorPrimitives.Multiply(targets.Precision(entry), weight, precisions[(count * _rows)..]);
                    TensorPrimitives.Multiply(targets.Pull(entry), weight, pulls[(count * _rows)..]);
                    _sums[0] += weight * targets.Weight(entry);
                    count++;
                }
            }

            if (count > 0)
            {
                OuterProducts.Add(pulls[..(count * _rows)], extended[..(count * _linearWidth)], count, LinearSums);
                OuterProducts.Add(precisions[..(count * _rows)], products[..(count * _quadraticWidth)], count, QuadraticSums);
            }
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    private static int Packed(int row, int column) => row * (row + 1) / 2 + column;

    // The lower triangle of e e', in whole vectors: what one row spills, the next overwrites.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteProducts(ReadOnlySpan<float> e, Span<float> products)
    {
        for (int j = 0, start = 0; j <= Width; start += ++j)
        {
            Vector<float> factor = new(e[j]);
            for (int k = 0; k <= j; k += Vector<float>.Count)
            {
                (factor * new Vector<float>(e[k..])).CopyTo(products[(start + k)..]);
            }
        }
    }
}
