using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Decoding.Scoring;

/// <summary>One block of frames turned on its side: a row per dimension, so that a vector holds consecutive frames.</summary>
internal sealed class FrameBlock(FrameMatrix source)
{
    private const int Block = IAcousticScorer.BlockFrames, CacheLineBytes = 64;

    private readonly float[] _storage = new float[(source.Width + 2) * Block];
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
            Data.Numerics.Columns.Transpose(source.Rows(first, count), Width, count, Width, Columns, Block);
        }

        return this;
    }
}
