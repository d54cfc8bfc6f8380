using System.Numerics.Tensors;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>
/// Adds to every mel band a floor some decibels under the loudest band lately. It fills the valleys of clean speech, and buries
/// what subtraction leaves of the noise, so that the two look alike.
/// </summary>
internal sealed class RangeLimiter(FrontEndOptions frontEnd, double decibels) : FrontEndStage
{
    // Far enough ahead that the silence before a word has the floor of that word.
    private const double AheadSeconds = 1, FadeDecibelsPerSecond = 1;

    public override FrontEndPoint Point => FrontEndPoint.Mel;

    public override int LookAhead => (int)(AheadSeconds / frontEnd.FrameSeconds);

    private double NepersPerDecibel => Math.Log(10) / (frontEnd.Spectrum == SpectrumKind.Power ? 10 : 20);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        float range = (float)(decibels * NepersPerDecibel), peak = float.NegativeInfinity;
        float fade = (float)(FadeDecibelsPerSecond * frontEnd.FrameSeconds * NepersPerDecibel);
        int seen = 0, ahead = LookAhead;
        return (first, count, output) =>
        {
            for (int t = first; t < first + count; t++)
            {
                for (; seen < Math.Min(t + ahead + 1, input.Count); seen++)
                {
                    peak = Math.Max(peak - fade, TensorPrimitives.Max(input[seen]));
                }

                Span<float> limited = output.Slice((t - first) * input.Width, input.Width);
                TensorPrimitives.Exp(input[t], limited);
                TensorPrimitives.Add(limited, MathF.Exp(peak - range), limited);
                TensorPrimitives.Log(limited, limited);
            }
        };
    }
}
