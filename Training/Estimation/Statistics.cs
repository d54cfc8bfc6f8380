using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace AsrEngine.Training.Estimation;

/// <summary>Sums, in blocks that an estimator numbers as it likes. Since they only add, any estimator's merge and save alike.</summary>
/// <remarks>Not thread-safe: each shard has its own.</remarks>
public sealed class Statistics
{
    private readonly Dictionary<long, double[]> _blocks = [];

    /// <summary>The keys of the blocks in use, in ascending order.</summary>
    public IEnumerable<long> Keys => _blocks.Keys.Order();

    /// <summary>The sums under a key, which start as <paramref name="length"/> zeros.</summary>
    public double[] Block(long key, int length) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_blocks, key, out _) ??= new double[length];

    internal void Merge(Statistics other)
    {
        foreach (var (key, sums) in other._blocks)
        {
            double[] total = Block(key, sums.Length);
            TensorPrimitives.Add<double>(total, sums, total);
        }
    }
}
