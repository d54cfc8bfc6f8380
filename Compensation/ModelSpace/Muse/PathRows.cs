using System.Runtime.CompilerServices;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>What the paths have learned up to one frame, a row for each.</summary>
/// <remarks>
/// A token holds only the number of its row. Paths that have forked into several words often pass through the same tied states,
/// and while they do they share a row, and the work.
/// </remarks>
internal sealed class PathRows<T>(int width)
    where T : struct
{
    private const int BucketBits = 11;
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    // A chained hash table from a source and a state to their row.
    private readonly int[] _buckets = new int[1 << BucketBits];
    private T[] _rows = [];
    private PathStep[] _steps = [];
    private int _count;

    public Span<PathStep> Steps => _steps.AsSpan(0, _count);

    public void Clear()
    {
        _count = 0;
        Array.Fill(_buckets, -1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int path) => _rows.AsSpan(path * width, width);

    /// <summary>The path that came to a state from a row of the frame before. A new one's row is yet to be written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int source, int state)
    {
        ref int bucket = ref _buckets[((ulong)source << 32 | (uint)state) * GoldenRatio >> (64 - BucketBits)];
        for (int known = bucket; known >= 0; known = _steps[known].Next)
        {
            if (_steps[known].Source == source && _steps[known].State == state)
            {
                return known;
            }
        }

        if (_count == _steps.Length)
        {
            Grow();
        }

        _steps[_count] = new() { Source = source, State = state, Next = bucket };
        return bucket = _count++;
    }

    private void Grow()
    {
        Array.Resize(ref _steps, 2 * _count + 64);
        Array.Resize(ref _rows, _steps.Length * width);
    }
}

/// <summary>How a path came through the latest frame.</summary>
internal struct PathStep
{
    /// <summary>Its row at the frame before, its HMM state, and the next step in its bucket of the hash table.</summary>
    public int Source, State, Next;

    /// <summary>The slot of the Gaussian that fits best.</summary>
    public int Best;

    /// <summary>The sum of the likelihoods of the state's Gaussians, over that of the best.</summary>
    public float Total;

    public float Score;

    /// <summary>What a change in the prior's weight adds to its score at the next frame.</summary>
    public float PriorChange;
}
