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
/// <remarks>If the transform is block diagonal, a row's e need hold only the features of its own block, and the 1.</remarks>
internal sealed class TransformStatistics
{
    private const int Batch = 64;

    private readonly int _size, _rows, _linearWidth, _quadraticWidth;
    private readonly double[] _sums;

    /// <param name="width">The number of features.</param>
    /// <param name="blockSize">The size of the transform's blocks, which divides the width.</param>
    /// <param name="statistics">Where to keep the sums, if not by themselves.</param>
    /// <param name="key">Their key there.</param>
    public TransformStatistics(int width, int blockSize, Statistics? statistics = null, int key = 0)
    {
        (Width, _size, _rows) = (width, blockSize, OuterProducts.RoundUp(blockSize, OuterProducts.LeftStep));
        _linearWidth = OuterProducts.RoundUp(blockSize + 1, OuterProducts.RightStep);
        _quadraticWidth = OuterProducts.RoundUp(Packed(blockSize + 1, 0), OuterProducts.RightStep);
        _sums = (statistics ?? new()).Block(key, 1 + width / blockSize * SumsPerBlock);
    }

    public int Width { get; }

    /// <summary>beta.</summary>
    public double Frames => _sums[0];

    private int SumsPerBlock => _rows * (_linearWidth + _quadraticWidth);

    /// <summary>Element j of k_i. Here and below, an element is a feature of the row's block, or the width for the 1.</summary>
    public double Linear(int i, int j) => LinearSums(i / _size)[i % _size * _linearWidth + InBlock(j)];

    /// <summary>Element (j, k) of G_i.</summary>
    public double Quadratic(int i, int j, int k) =>
        QuadraticSums(i / _size)[i % _size * _quadraticWidth + Packed(InBlock(Math.Max(j, k)), InBlock(Math.Min(j, k)))];

    /// <summary>What an average frame adds to element (j, j) of G_i, were feature j measured from its mean.</summary>
    public double Spread(int i, int j) =>
        (Quadratic(i, j, j) - Math.Pow(Quadratic(i, j, Width), 2) / Quadratic(i, Width, Width)) / Frames;

    /// <summary>Moves the sums a share of the way to another's.</summary>
    public void MoveToward(TransformStatistics other, double share) =>
        TensorPrimitives.Lerp<double>(_sums, other._sums, share, _sums);

    public void Add(TransformStatistics other, double weight = 1) =>
        TensorPrimitives.MultiplyAdd(other._sums, weight, _sums, _sums);

    /// <summary>Adds frames, each weighted by its place in <paramref name="frameWeights"/> if that is given.</summary>
    public void Add(FrameMatrix frames, FrameTargets targets, ReadOnlySpan<float> frameWeights = default)
    {
        for (int block = 0; block < Width / _size; block++)
        {
            Add(block, frames, targets, frameWeights);
        }
    }

    private static int Packed(int row, int column) => row * (row + 1) / 2 + column;

    private int InBlock(int element) => element == Width ? _size : element % _size;

    private Span<double> LinearSums(int block) => _sums.AsSpan(1 + block * SumsPerBlock, _rows * _linearWidth);

    private Span<double> QuadraticSums(int block) =>
        _sums.AsSpan(1 + block * SumsPerBlock + _rows * _linearWidth, _rows * _quadraticWidth);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int block, FrameMatrix frames, FrameTargets targets, ReadOnlySpan<float> frameWeights)
    {
        Range own = (block * _size)..((block + 1) * _size);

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
                    frames[targets.Frame(entry)][own].CopyTo(e);
                    e[_size] = 1;
                    WriteProducts(e, products[(count * _quadraticWidth)..]);
                    TensorPrimitives.Multiply(targets.Precision(entry)[own], weight, precisions[(count * _rows)..]);
                    TensorPrimitives.Multiply(targets.Pull(entry)[own], weight, pulls[(count * _rows)..]);
                    _sums[0] += block == 0 ? weight * targets.Weight(entry) : 0;
                    count++;
                }
            }

            if (count > 0)
            {
                OuterProducts.Add(pulls[..(count * _rows)], extended[..(count * _linearWidth)], count, LinearSums(block));
                OuterProducts.Add(
                    precisions[..(count * _rows)], products[..(count * _quadraticWidth)], count, QuadraticSums(block));
            }
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    // The lower triangle of e e', in whole vectors: what one row spills, the next overwrites.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteProducts(ReadOnlySpan<float> e, Span<float> products)
    {
        for (int j = 0, start = 0; j <= _size; start += ++j)
        {
            Vector<float> factor = new(e[j]);
            for (int k = 0; k <= j; k += Vector<float>.Count)
            {
                (factor * new Vector<float>(e[k..])).CopyTo(products[(start + k)..]);
            }
        }
    }
}
