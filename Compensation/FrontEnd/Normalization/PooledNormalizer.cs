using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

/// <summary>Gives each feature a mean of 0 over an utterance or a speaker and, if it scales, a variance of 1.</summary>
/// <param name="kind">What it does.</param>
/// <param name="poolsSpeaker">Whether it asks for all of a speaker's utterances.</param>
/// <param name="speakerMoments">Their <see cref="Moments"/>, once it has seen them.</param>
internal sealed class PooledNormalizer(NormalizationKind kind, bool poolsSpeaker = false, double[]? speakerMoments = null)
    : FrontEndStage
{
    public override FrontEndPoint Point => kind.Point;

    public override int LookAhead => WholeUtterance;

    public override bool PoolsSpeaker => poolsSpeaker;

    public override FrontEndStage ForSpeaker(IReadOnlyList<FrameMatrix> inputs) =>
        inputs.Count == 0 ? this : new PooledNormalizer(kind, false, Moments.Sum(inputs.Select(TotalMoments.Of)));

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        (_, _, output) => Normalize(input.Values, speakerMoments ?? TotalMoments.Of(input), output);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(ReadOnlySpan<float> input, double[] moments, Span<float> output)
    {
        // Repeated once per lane, the means line up with whole vectors of the frames, whatever their width.
        int width = Moments.Dimension(moments), lanes = Vector<float>.Count, period = width * lanes, done = 0;
        float[] means = new float[period], factors = new float[period];
        for (int i = 0; i < period; i++)
        {
            means[i] = kind.Shift(i % width, Moments.Mean(moments, i % width));
            factors[i] = kind.Factor(Moments.Variance(moments, i % width));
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
