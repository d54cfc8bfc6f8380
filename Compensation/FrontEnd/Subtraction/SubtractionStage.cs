using System.Numerics.Tensors;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>Spectral subtraction on the front end's spectra.</summary>
internal sealed class SubtractionStage(FrontEndOptions frontEnd, SubtractionOptions options, bool smooths = true) : FrontEndStage
{
    // The frames on each side over which the spectrum is averaged for the gain.
    private const int Reach = 2;

    public override FrontEndPoint Point => FrontEndPoint.Spectrum;

    public override int LookAhead => Reach;

    public override int LookBack => Reach;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        Subtractor subtractor = new(input.Width, new(input.Width, frontEnd.FrameSeconds), options);
        float[] level = new float[input.Width], raw = new float[smooths ? 0 : input.Width];
        bool isPower = frontEnd.Spectrum == SpectrumKind.Power;
        return (first, count, output) =>
        {
            for (int t = first; t < first + count; t++)
            {
                Array.Clear(level);
                for (int near = t - Reach; near <= t + Reach; near++)
                {
                    TensorPrimitives.MultiplyAdd(input.Clamped(near), 1f / (2 * Reach + 1), level, level);
                }

                if (isPower)
                {
                    TensorPrimitives.Sqrt(level, level);
                }

                if (!smooths)
                {
                    TensorPrimitives.Pow(input[t], isPower ? 0.5f : 1, raw);
                }

                ReadOnlySpan<float> gains = subtractor.Next(level, raw);
                Span<float> cleaned = output.Slice((t - first) * input.Width, input.Width);
                TensorPrimitives.Multiply(input[t], gains, cleaned);
                if (isPower)
                {
                    TensorPrimitives.Multiply(cleaned, gains, cleaned);
                }
            }
        };
    }
}
