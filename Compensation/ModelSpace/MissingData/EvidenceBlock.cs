using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// What an observation says about the clean value x of one feature: peak times a spike at the value, plus rest times a plateau,
/// the whole blurred by a Gaussian whose variance is the width. For a static feature the plateau ends at the value, since noise
/// only adds energy. For a delta it has no end. Only the ratio of peak to rest matters.
/// </summary>
internal readonly record struct Evidence(float Value, float Peak, float Rest, float Width = 0);

/// <summary>
/// The evidence of one block of frames, laid out so that a vector holds one part of one feature of many frames.
/// </summary>
internal sealed class EvidenceBlock(int dimension)
{
    public const int Value = 0, Peak = Block, Rest = 2 * Block, Width = 3 * Block, Stride = 4 * Block;

    /// <summary>A rest is either 0 or at least this, which keeps products of a few factors within a float's range.</summary>
    public const float LeastRest = 1e-8f;

    private const int Block = IAcousticScorer.BlockFrames;

    /// <summary>A part of feature i of frame f is at i * Stride + that part's constant + f.</summary>
    public float[] Parts { get; } = new float[dimension * Stride];

    /// <summary>For each feature, bit f is set if frame f has a peak.</summary>
    public uint[] HasPeak { get; } = new uint[dimension];

    public int Count { get; private set; }

    /// <summary>Sets the next frame, or starts the block again if <paramref name="frame"/> is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int frame, ReadOnlySpan<Evidence> features)
    {
        Count = frame + 1;
        for (int i = 0, at = frame; i < features.Length; i++, at += Stride)
        {
            var (value, peak, rest, width) = features[i];
            Parts[at + Value] = value;
            Parts[at + Peak] = peak / (peak + rest);
            Parts[at + Rest] = rest > 0 ? float.MaxNative(rest / (peak + rest), LeastRest) : 0;
            Parts[at + Width] = width;
            HasPeak[i] = (frame == 0 ? 0 : HasPeak[i]) | (peak > 0 ? 1u : 0) << frame;
        }
    }
}
