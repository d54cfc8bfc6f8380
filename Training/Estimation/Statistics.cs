using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace AsrEngine.Training.Estimation;

/// <summary>
/// Sums, in blocks that an estimator numbers as it likes. Since they only add, any estimator's merge and save alike.
/// </summary>
/// <remarks>Not thread-safe: each shard has its own.</remarks>
public sealed class Statistics
{
    private readonly Dictionary<long, double[]> _blocks = [], _spare = [];

    /// <summary>The keys of the blocks in use, in ascending order.</summary>
    public IEnumerable<long> Keys => _blocks.Keys.Order();

    /// <summary>The sums under a key, which start as <paramref name="length"/> zeros.</summary>
    public double[] Block(long key, int length) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_blocks, key, out _) ??=
            _spare.Remove(key, out double[]? zeros) && zeros.Length == length ? zeros : new double[length];

    internal static Statistics Read(BinaryReader reader)
    {
        Statistics statistics = new();
        for (int blocks = reader.ReadInt32(); blocks > 0; blocks--)
        {
            double[] sums = statistics.Block(reader.ReadInt64(), reader.ReadInt32());
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(sums.AsSpan()));
        }

        return statistics;
    }

    internal void Write(BinaryWriter writer)
    {
        writer.Write(_blocks.Count);
        foreach (var (key, sums) in _blocks)
        {
            writer.Write(key);
            writer.Write(sums.Length);
            writer.Write(MemoryMarshal.AsBytes(sums.AsSpan()));
        }
    }

    /// <summary>
    /// Moves another's sums into these. That leaves the other empty, but it keeps its arrays to sum another shard in.
    /// </summary>
    internal void Merge(Statistics other)
    {
        foreach (var (key, sums) in other._blocks)
        {
            if (!_blocks.TryAdd(key, sums))
            {
                TensorPrimitives.Add<double>(_blocks[key], sums, _blocks[key]);
                Array.Clear(other._spare[key] = sums);
            }
        }

        other._blocks.Clear();
    }
}
