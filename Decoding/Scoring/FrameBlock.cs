using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Decoding.Scoring;

/// <summary>One block of frames turned on its side: a row per dimension, so that a vector holds consecutive frames.</summary>
internal sealed class FrameBlock(FrameMatrix source)
{
    private const int Block = IAcousticScorer.BlockFrames;

    public int Width => source.Width;

    public int First { get; private set; } = -1;

    public int Count { get; private set; }

    /// <summary>Dimension i of frame f is at i * BlockFrames + f. One spare row lets a kernel step past the last.</summary>
    public float[] Columns { get; } = new float[(source.Width + 1) * Block];

    /// <summary>Moves to the given frames, unless it is there already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FrameBlock At(int first, int count)
    {
        if (first != First || count != Count)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Block);
            (First, Count) = (first, count);
            float[] columns = Columns;
            for (int f = 0; f < count; f++)
            {
                ReadOnlySpan<float> frame = source[first + f];
                for (int i = 0; i < frame.Length; i++)
                {
                    columns[i * Block + f] = frame[i];
                }
            }
        }

        return this;
    }
}
