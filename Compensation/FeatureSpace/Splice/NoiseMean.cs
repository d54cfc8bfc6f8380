using System.Numerics.Tensors;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>
/// The running mean of the vectors in which only noise is heard. It uses no later frame, so it is the same live as in training.
/// Only the statics are followed: the deltas of steady noise average to zero.
/// </summary>
internal sealed class NoiseMean(FrontEndOptions frontEnd) : FrontEndStage
{
    private const int LongestMemory = 50, MemoryAfterDrop = 3;

    // In dB: how far above the noise a frame may be and still count as noise, and how fast that limit rises while none does.
    private const double Margin = 2.5, RisePerFrame = 0.02;

    private readonly double _decibelsPerLog = (frontEnd.Spectrum == SpectrumKind.Power ? 10 : 20) / Math.Log(10);
    private readonly double[,] _toLogMel = new CepstralTransform(frontEnd).Inverse;

    public override FrontEndPoint Point => FrontEndPoint.Vectors;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        float[] mean = new float[input.Width];
        int statics = Math.Min(frontEnd.Statics, input.Width), memory = 0;
        double noiseLevel = 0;
        return (first, count, output) =>
        {
            for (int t = first; t < first + count; t++)
            {
                double level =
                    _decibelsPerLog * (mel is null ? _toLogMel[0, 0] * input[t][0] : TensorPrimitives.Average<float>(mel[t]));
                if (memory > 0 && level > noiseLevel + Margin)
                {
                    noiseLevel += RisePerFrame;
                }
                else
                {
                    memory = Math.Min(memory + 1, level < noiseLevel - 2 * Margin ? MemoryAfterDrop : LongestMemory);
                    noiseLevel += (level - noiseLevel) / memory;
                    TensorPrimitives.Lerp(mean.AsSpan(0, statics), input[t][..statics], 1f / memory, mean);
                }

                mean.CopyTo(output[((t - first) * mean.Length)..]);
            }
        };
    }
}
