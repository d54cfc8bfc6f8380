using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>
/// The joint vector of SSM, in blocks that are independent given the component. A block holds its inputs, which are noisy
/// features at frames t - w to t + w, and then its outputs, the corrections x - y of the same features at frame t.
/// The scalar and window forms have a block for each feature; the full form has one block.
/// </summary>
/// <param name="Features">The width of a frame.</param>
/// <param name="Window">w.</param>
/// <param name="IsFull">Whether all the features share one block.</param>
internal readonly record struct JointLayout(int Features, int Window, bool IsFull)
{
    public int Blocks => IsFull ? 1 : Features;

    /// <summary>The outputs of each block.</summary>
    public int Outputs => IsFull ? Features : 1;

    /// <summary>The inputs of each block.</summary>
    public int Inputs => (2 * Window + 1) * Outputs;

    public int BlockSize => Inputs + Outputs;

    public int Width => Blocks * BlockSize;

    public Scatter Scatter => new(Blocks, BlockSize);

    /// <summary>The feature that a member of a block stands for.</summary>
    public int FeatureOf(int block, int member) => IsFull ? member % Features : block;

    /// <summary>Appends the joint vectors of some frames, given their corrections. With none, outputs are undefined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Stack(FrameMatrix noisy, FrameMatrix? corrections, int first, int count, FrameMatrix joint)
    {
        int stride = IsFull ? 1 : BlockSize, frames = 2 * Window + 1;
        for (int t = first; t < first + count; t++)
        {
            Span<float> vector = joint.Append();
            for (int slot = 0; slot < frames + (corrections is null ? 0 : 1); slot++)
            {
                ReadOnlySpan<float> frame = slot < frames ? noisy.Clamped(t - Window + slot) : corrections![t - first];
                for (int i = 0, at = slot * Outputs; i < frame.Length; i++, at += stride)
                {
                    vector[at] = frame[i];
                }
            }
        }
    }
}
