using System.Numerics.Tensors;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>
/// Replaces each vector's statics by y - n = C (log mel - log noise), and keeps the deltas, which steady noise does not shift.
/// The noise is tracked from past frames alone, so it is the same live as in training.
/// </summary>
internal sealed class NoiseNormalizer(FrontEndOptions frontEnd) : FrontEndStage
{
    // Keeps the magnitudes finite, whatever features another program supplies.
    private const float LargestLog = 60;

    private readonly float _toLogMagnitude = frontEnd.Spectrum == SpectrumKind.Power ? 0.5f : 1;
    private readonly LinearMap _toStatics = new(new CepstralTransform(frontEnd).Forward);
    private readonly LinearMap _toBands = new(new CepstralTransform(frontEnd).Inverse);

    public override FrontEndPoint Point => FrontEndPoint.Vectors;

    public FrameMatrix Normalize(UtteranceFeatures features) => StagePipeline.Run([this], features.Vectors, features.Mel);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        NoiseTracker tracker = new(frontEnd.MelBands, frontEnd.FrameSeconds);
        float[] noise = new float[frontEnd.MelBands];
        int kept = Math.Min(frontEnd.Statics, input.Width);
        return (first, count, output) =>
        {
            FrameMatrix statics = new(frontEnd.Statics, count), bands = new(noise.Length, count);
            if (mel is null)
            {
                CopyColumns(input.Rows(first, count), input.Width, statics.Values, statics.Width, kept);
                _toBands.MapRows(statics.Values, bands.Values);
            }
            else
            {
                mel.Rows(first, count).CopyTo(bands.Values);
            }

            for (int f = 0; f < count; f++)
            {
                TensorPrimitives.Multiply(bands[f], _toLogMagnitude, noise);
                TensorPrimitives.Min(noise, LargestLog, noise);
                TensorPrimitives.Exp(noise, noise);
                TensorPrimitives.Log(tracker.Next(noise), noise);
                TensorPrimitives.MultiplyAdd(noise, -1 / _toLogMagnitude, bands[f], bands[f]);
            }

            _toStatics.MapRows(bands.Values, statics.Values);
            input.Rows(first, count).CopyTo(output);
            CopyColumns(statics.Values, statics.Width, output, input.Width, kept);
        };
    }

    private static void CopyColumns(ReadOnlySpan<float> source, int sourceWidth, Span<float> target, int targetWidth, int columns)
    {
        for (int row = 0; row < source.Length / sourceWidth; row++)
        {
            source.Slice(row * sourceWidth, columns).CopyTo(target[(row * targetWidth)..]);
        }
    }
}
