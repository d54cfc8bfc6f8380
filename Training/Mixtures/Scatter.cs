using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Training.Mixtures;

/// <summary>
/// The sufficient statistics of a Gaussian whose covariance has equal blocks on its diagonal, as one row of doubles:
/// the count, the sums, then the lower triangle of each block's sums of products, row by row.
/// </summary>
internal readonly record struct Scatter(int Blocks, int BlockSize)
{
    /// <summary>For a full covariance.</summary>
    public Scatter(int dimension)
        : this(1, dimension)
    {
    }

    public int Width => Blocks * BlockSize;

    /// <summary>The entries in all the triangles.</summary>
    public int Products => Blocks * Triangle(BlockSize);

    public int Length => 1 + Width + Products;

    public static int Triangle(int size) => size * (size + 1) / 2;

    /// <summary>Where the entry for members i and j of a block lies among the <see cref="Products"/>. j is at most i.</summary>
    public int IndexOf(int block, int i, int j) => block * Triangle(BlockSize) + Triangle(i) + j;

    /// <summary>Writes the statistics of one frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void OfFrame(ReadOnlySpan<float> frame, Span<double> row)
    {
        const int WorthVectors = 12;
        row[0] = 1;
        Span<double> values = row.Slice(1, Width), products = row[(1 + Width)..];
        TensorPrimitives.ConvertChecked(frame, values);
        for (int start = 0, next = 0; start < values.Length; start += BlockSize)
        {
            for (int i = 0; i < BlockSize; next += ++i)
            {
                double value = values[start + i];
                if (i >= WorthVectors)
                {
                    TensorPrimitives.Multiply(values.Slice(start, i + 1), value, products[next..]);
                    continue;
                }

                for (int j = 0; j <= i; j++)
                {
                    products[next + j] = value * values[start + j];
                }
            }
        }
    }

    /// <summary>Adds one weighted frame to the statistics.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Span<double> row, ReadOnlySpan<double> frame, double weight = 1)
    {
        row[0] += weight;
        Moments.Add(row[1..], frame, weight);
        for (int start = 0, next = 1 + Width; start < Width; start += BlockSize)
        {
            for (int i = 0; i < BlockSize; next += ++i)
            {
                Moments.Add(row[next..], frame.Slice(start, i + 1), weight * frame[start + i]);
            }
        }
    }

    /// <summary>The sum of the products of two members of a block. j is at most i.</summary>
    public double Product(ReadOnlySpan<double> row, int block, int i, int j) => row[1 + Width + IndexOf(block, i, j)];

    public double Mean(ReadOnlySpan<double> row, int block, int i) => row[1 + block * BlockSize + i] / row[0];

    public double Covariance(ReadOnlySpan<double> row, int block, int i, int j) =>
        Product(row, block, i, j) / row[0] - Mean(row, block, i) * Mean(row, block, j);

    public Matrix<double> Covariance(double[] row, int block = 0)
    {
        Scatter layout = this;
        return Matrix<double>.Build.Dense(
            BlockSize, BlockSize, (i, j) => layout.Covariance(row, block, Math.Max(i, j), Math.Min(i, j)));
    }
}
