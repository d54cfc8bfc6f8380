using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Decoding.Scoring;

/// <summary>One block of frames turned on its side: a row per dimension, so that a vector holds consecutive frames.</summary>
internal sealed class FrameBlock(FrameMatrix source)
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly AlignedArray<float> _columns = new((source.Width + 1) * Block);

    public int Width => source.Width;

    public int First { get; private set; } = -1;

    public int Count { get; private set; }

    /// <summary>Dimension i of frame f is at i * BlockFrames + f. One spare row lets a kernel step past the last.</summary>
    public Span<float> Columns => _columns.Span;

    /// <summary>Moves to the given frames, unless it is there already.</summary>
    public FrameBlock At(int first, int count)
    {
        if (first != First || count != Count)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Block);
            (First, Count) = (first, count);
            Data.Numerics.Columns.Transpose(source.Rows(first, count), Width, count, Width, Columns, Block);
        }

        return this;
    }
}
