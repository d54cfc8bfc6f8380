using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

/// <summary>The mean and variance of each feature so far, and how many seconds of audio they rest on.</summary>
internal sealed class RunningMoments(double[] means, double[] variances, double seconds)
{
    // The training data counts as this much audio: enough that the silence before the first word does not become the mean.
    private const double TrainingSeconds = 1;

    public RunningMoments(MixtureSet training)
        : this([.. training.Mean(0)], [.. training.Variance(0)], TrainingSeconds)
    {
    }

    public double[] Means => means;

    public double[] Variances => variances;

    public double Seconds { get; set; } = seconds;

    public RunningMoments Copy() => new([.. means], [.. variances], Seconds);
}

/// <summary>
/// Normalises each frame by the past alone. The moments are a plain average until they rest on <paramref name="memory"/>
/// seconds, and an exponential one from then on. A file starts from the training data's; a session carries its own.
/// </summary>
internal sealed class RunningNormalizer(
    NormalizationKind kind, RunningMoments start, double memory, double frameSeconds, bool isSession = false)
    : FrontEndStage
{
    public override FrontEndPoint Point => kind.Point;

    public override FrontEndStage ForSession() => new RunningNormalizer(kind, start.Copy(), memory, frameSeconds, true);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        RunningMoments moments = isSession ? start : start.Copy();
        return (first, count, output) =>
        {
            for (int f = 0; f < count; f++)
            {
                Normalize(input[first + f], moments, output.Slice(f * input.Width, input.Width));
            }
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(ReadOnlySpan<float> frame, RunningMoments moments, Span<float> output)
    {
        moments.Seconds = Math.Min(moments.Seconds + frameSeconds, memory);
        double weight = Math.Min(frameSeconds / moments.Seconds, 1);
        double[] means = moments.Means, variances = moments.Variances;
        for (int i = 0; i < frame.Length; i++)
        {
            double surprise = frame[i] - means[i];
            means[i] += weight * surprise;
            variances[i] = (1 - weight) * (variances[i] + weight * surprise * surprise);
            output[i] = (frame[i] - kind.Shift(i, means[i])) * kind.Factor(variances[i]);
        }
    }
}
