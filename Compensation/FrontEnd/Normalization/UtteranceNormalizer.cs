using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

/// <summary>Gives each feature a mean of 0 over the utterance and, if it <paramref name="scales"/>, a variance of 1.</summary>
internal sealed class UtteranceNormalizer(FrontEndPoint point, bool scales) : FrontEndStage
{
    private const double VarianceFloor = 1e-4;

    public override FrontEndPoint Point => point;

    public override int LookAhead => WholeUtterance;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) => (_, _, output) => Normalize(input, output);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(FrameMatrix input, Span<float> output)
    {
        int width = input.Width;
        double[] total = new double[Moments.Length(width)], frameMoments = new double[total.Length];
        for (int t = 0; t < input.Count; t++)
        {
            Moments.OfFrame(input[t], frameMoments);
            Moments.Add(total, frameMoments);
        }

        float[] means = new float[width], factors = new float[width];
        for (int i = 0; i < width; i++)
        {
            means[i] = (float)Moments.Mean(total, i);
            factors[i] = scales ? (float)(1 / Math.Sqrt(Math.Max(Moments.Variance(total, i), VarianceFloor))) : 1;
        }

        for (int t = 0; t < input.Count; t++)
        {
            Span<float> frame = input[t], normalized = output.Slice(t * width, width);
            for (int i = 0; i < frame.Length; i++)
            {
                normalized[i] = (frame[i] - means[i]) * factors[i];
            }
        }
    }
}
