using System.Runtime.CompilerServices;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Bias;

/// <summary>The likeliest bias on the statics, given posteriors: sum gamma (y - mu) / v over sum gamma / v.</summary>
internal sealed class BiasSums(int statics)
{
    private readonly double[] _errors = new double[statics], _precisions = new double[statics];

    /// <summary>Zero if no frame counted.</summary>
    public float[] Bias => [.. _errors.Zip(_precisions, (error, precision) => precision > 0 ? (float)(error / precision) : 0)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BiasSums Add(FrameMatrix frames, FrameTargets targets)
    {
        for (int entry = 0; entry < targets.Count; entry++)
        {
            ReadOnlySpan<float> frame = frames[targets.Frame(entry)];
            ReadOnlySpan<float> precision = targets.Precision(entry), pull = targets.Pull(entry);
            for (int i = 0; i < _errors.Length; i++)
            {
                _errors[i] += (double)frame[i] * precision[i] - pull[i];
                _precisions[i] += precision[i];
            }
        }

        return this;
    }
}
