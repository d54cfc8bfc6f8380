using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Discriminative;

/// <summary>
/// One round of MMI for plain Gaussians (Povey 2003). Each takes the moments of the numerator, less those of the denominator,
/// plus D frames of itself, where D = E times the denominator's count + tau. The weights stay.
/// </summary>
/// <remarks>The objective is that of the Gaussians before the round, for each frame.</remarks>
internal sealed class ExtendedBaumWelch(MixtureSet gaussians, BoostedMmi mmi, double tau)
    : IEstimator<(MixtureSet Gaussians, double Objective)>
{
    private const long ObjectiveKey = -1;
    private const double E = 2, LeastVarianceShare = 0.5;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance.Acoustics is { } acoustics && mmi.Compare(utterance.Source, acoustics.Scorer) is { } found)
        {
            Numerator(statistics).Add(found.Numerator, acoustics);
            Denominator(statistics).Add(found.Denominator, acoustics);
            Moments.Add(statistics.Block(ObjectiveKey, 2), [found.LogPosterior, acoustics.Scorer.FramesReady]);
        }
    }

    public (MixtureSet Gaussians, double Objective) Update(Statistics statistics)
    {
        int width = gaussians.Dimension, length = Moments.Length(width);
        float[] means = [.. gaussians.Means], variances = [.. gaussians.Variances];
        for (int state = 0; state < gaussians.Count; state++)
        {
            for (int i = 0, g = gaussians.First(state); i < gaussians.SizeOf(state); i++, g++)
            {
                double[] moments = Numerator(statistics).Of(state)[(i * length)..((i + 1) * length)];
                ReadOnlySpan<double> rivals = Denominator(statistics).Of(state).AsSpan(i * length, length);
                Moments.Add(moments, rivals, -1);
                Moments.Add(moments, Moments.OfGaussian(gaussians.Mean(g), gaussians.Variance(g)), E * rivals[0] + tau);
                for (int d = 0, at = g * width; d < width; d++, at++)
                {
                    means[at] = (float)Moments.Mean(moments, d);
                    variances[at] = (float)Math.Max(Moments.Variance(moments, d), LeastVarianceShare * variances[at]);
                }
            }
        }

        double[] totals = statistics.Block(ObjectiveKey, 2);
        return (gaussians.With(means, variances), totals[0] / Math.Max(totals[1], 1));
    }

    private MixtureStatistics Numerator(Statistics statistics) => new(gaussians, statistics);

    private MixtureStatistics Denominator(Statistics statistics) => new(gaussians, statistics, firstKey: gaussians.Count);
}
