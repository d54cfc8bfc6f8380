using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

/// <summary>Gives each feature a mean of 0 over an utterance or a speaker and, if it scales, a variance of 1.</summary>
/// <param name="point">Where it acts.</param>
/// <param name="scales">Whether it divides by the deviation.</param>
/// <param name="poolsSpeaker">Whether it asks for all of a speaker's utterances.</param>
/// <param name="speakerMoments">Their <see cref="Moments"/>, once it has seen them.</param>
internal sealed class PooledNormalizer(FrontEndPoint point, bool scales, bool poolsSpeaker = false, double[]? speakerMoments = null)
    : FrontEndStage
{
    public const double VarianceFloor = 1e-4;

    /// <summary>Whether the first feature is left as it is, as HTK's _Z leaves the log energy.</summary>
    public bool SparesFirst { get; init; }

    public override FrontEndPoint Point => point;

    public override int LookAhead => WholeUtterance;

    public override bool PoolsSpeaker => poolsSpeaker;

    public override FrontEndStage ForSpeaker(IReadOnlyList<FrameMatrix> inputs) =>
        inputs.Count == 0 ? this : new PooledNormalizer(point, scales, false, Moments.Sum(inputs.Select(Measure)))
        {
            SparesFirst = SparesFirst,
        };

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        (_, _, output) => Normalize(input.Values, speakerMoments ?? Measure(input), output);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Measure(FrameMatrix frames)
    {
        double[] total = new double[Moments.Length(frames.Width)], frameMoments = new double[total.Length];
        for (int t = 0; t < frames.Count; t++)
        {
            Moments.OfFrame(frames[t], frameMoments);
            Moments.Add(total, frameMoments);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(ReadOnlySpan<float> input, double[] moments, Span<float> output)
    {
        // Repeated once per lane, the means line up with whole vectors of the frames, whatever their width.
        int width = Moments.Dimension(moments), lanes = Vector<float>.Count, period = width * lanes, done = 0;
        float[] means = new float[period], factors = new float[period];
        for (int i = 0; i < period; i++)
        {
            means[i] = SparesFirst && i % width == 0 ? 0 : (float)Moments.Mean(moments, i % width);
            factors[i] = scales ? (float)(1 / Math.Sqrt(Math.Max(Moments.Variance(moments, i % width), VarianceFloor))) : 1;
        }

        for (int i = 0; done + lanes <= input.Length; done += lanes, i = i + lanes < period ? i + lanes : 0)
        {
            Vector<float> centred = new Vector<float>(input[done..]) - new Vector<float>(means, i);
            (centred * new Vector<float>(factors, i)).CopyTo(output[done..]);
        }

        for (; done < input.Length; done++)
        {
            output[done] = (input[done] - means[done % width]) * factors[done % width];
        }
    }
}
