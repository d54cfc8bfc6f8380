using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Decoding.Scoring;

/// <summary>One block of frames turned on its side: a row per dimension, so that a vector holds consecutive frames.</summary>
/// <remarks>With a filter it holds the filtered frames, which are never stored whole.</remarks>
internal sealed class FrameBlock(FrameMatrix source, FrameFilter? filter = null)
{
    private const int Block = IAcousticScorer.BlockFrames, CacheLineBytes = 64;

    private readonly float[] _storage = new float[(source.Width + 2) * Block];
    private readonly float[] _filtered = new float[filter is null ? 0 : source.Width * Block];
    private int _start;

    public int Width => source.Width;

    public int First { get; private set; } = -1;

    public int Count { get; private set; }

    /// <summary>Dimension i of frame f is at i * BlockFrames + f. One spare row lets a kernel step past the last.</summary>
    public Span<float> Columns => _storage.AsSpan(_start, _storage.Length - Block);

    /// <summary>Moves to the given frames, unless it is there already.</summary>
    public FrameBlock At(int first, int count)
    {
        if (first != First || count != Count)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Block);
            (First, Count) = (first, count);

            // Loads that straddle cache lines are slower. If the collector moves the array, only speed is lost.
            _start = (int)(-Unsafe.ByteOffset(ref Unsafe.NullRef<float>(), ref _storage[0]) & CacheLineBytes - 1) / sizeof(float);
            Span<float> rows = filter is null ? source.Rows(first, count) : _filtered.AsSpan(0, count * Width);
            filter?.Invoke(first, count, rows);
            Data.Numerics.Columns.Transpose(rows, Width, count, Width, Columns, Block);
        }

        return this;
    }
}
