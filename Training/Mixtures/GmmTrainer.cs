using System.Runtime.CompilerServices;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Mixtures;

/// <summary>Trains a Gaussian mixture with diagonal covariances by EM, doubling it from one component.</summary>
public static class GmmTrainer
{
    internal const int LeastFramesPerComponent = 100;

    private const int GrowingFramesPerComponent = 300, FinalFramesPerComponent = 2000;
    private const int LeastSample = 20_000, GrowingPasses = 4, FinalPasses = 4;
    private const double VarianceFloor = 1e-3;

    /// <summary>
    /// Returns a set of one mixture. With under 100 frames for each component it has fewer, and a warning is logged.
    /// </summary>
    /// <param name="set">The data.</param>
    /// <param name="frames">The frames to model in an utterance, or null for none. Several threads call it at once.</param>
    /// <param name="components">The number of Gaussians wanted.</param>
    /// <exception cref="AsrException">There are no frames.</exception>
    public static MixtureSet Train(TrainingSet set, Func<TrainingUtterance, FrameMatrix?> frames, int components)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(components);
        double[] total = set.Estimate(new TotalMoments(frames), "Measuring the features")
            ?? throw new InputException(set.Corpus.Name, "has no frames to train a mixture on. Give it more audio.");
        int size = (int)Math.Clamp(total[0] / LeastFramesPerComponent, 1, components);
        if (size < components)
        {
            set.Logger.LogWarning(
                "{Frames} frames are too few for {Wanted} Gaussians, so the mixture has {Size}.", total[0], components, size);
        }

        float[] floors = Moments.Floors(total, VarianceFloor);
        MixtureSet gmm = MixtureGrowth.Singles([total], floors);
        for (int grown = 1; grown < size;)
        {
            grown = Math.Min(2 * grown, size);
            Improve(grown, GrowingFramesPerComponent, GrowingPasses);
        }

        Improve(size, FinalFramesPerComponent, size > 1 ? FinalPasses : 0);
        return gmm;

        void Improve(int count, double framesPerComponent, int passes)
        {
            double share = Math.Max(LeastSample, count * framesPerComponent) / total[0];
            TrainingSet sample = set.Sample((int)Math.Min(share * set.FrameCount, int.MaxValue));
            gmm = MixtureGrowth.Split(gmm, _ => count);
            for (int pass = 0; pass < passes; pass++)
            {
                gmm = sample.Estimate(new GmmStep(gmm, frames, floors), "Fitting a mixture").Gmm;
            }
        }
    }

    /// <summary>
    /// The same for frames at hand, such as one speaker's. It is content with fewer Gaussians, and with no frames.
    /// </summary>
    internal static MixtureSet Train(IReadOnlyList<FrameMatrix> utterances, int components)
    {
        double[] total = new double[Moments.Length(utterances[0].Width)];
        foreach (FrameMatrix frames in utterances)
        {
            TotalMoments.Add(total, frames);
        }

        total[0] = Math.Max(total[0], 1);
        float[] floors = Moments.Floors(total, VarianceFloor);
        MixtureSet gmm = MixtureGrowth.Singles([total], floors);
        for (int grown = 1, size = (int)Math.Min(total[0] / LeastFramesPerComponent, components); grown < size;)
        {
            grown = Math.Min(2 * grown, size);
            gmm = MixtureGrowth.Split(gmm, _ => grown);
            for (int pass = 0; pass < GrowingPasses + (grown == size ? FinalPasses : 0); pass++)
            {
                Statistics statistics = new();
                GmmStep step = new(gmm, _ => null, floors);
                foreach (FrameMatrix frames in utterances)
                {
                    step.Accumulate(frames, statistics);
                }

                gmm = step.Update(statistics).Gmm;
            }
        }

        return gmm;
    }
}

/// <summary>The <see cref="Moments"/> of all the frames, or null if there are none.</summary>
internal sealed class TotalMoments(Func<TrainingUtterance, FrameMatrix?> select) : IEstimator<double[]?>
{
    public static double[] Of(FrameMatrix frames)
    {
        double[] total = new double[Moments.Length(frames.Width)];
        Add(total, frames);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(double[] total, FrameMatrix frames)
    {
        double[] moments = new double[total.Length];
        for (int t = 0; t < frames.Count; t++)
        {
            Moments.OfFrame(frames[t], moments);
            Moments.Add(total, moments);
        }
    }

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (select(utterance) is { Count: > 0 } frames)
        {
            Add(statistics.Block(frames.Width, Moments.Length(frames.Width)), frames);
        }
    }

    public double[]? Update(Statistics statistics) => statistics.Keys.ToArray() switch
    {
        [] => null,
        [long width] => statistics.Block(width, Moments.Length((int)width)),
        var widths => throw new AsrException(
            $"The utterances have {string.Join(" or ", widths)} features a frame. Make them all with the same settings."),
    };
}

/// <summary>One step of EM. It also gives the log-likelihood of the frames under the GMM that it started from.</summary>
internal sealed class GmmStep(MixtureSet gmm, Func<TrainingUtterance, FrameMatrix?> select, float[] varianceFloors)
    : IEstimator<(MixtureSet Gmm, double LogLikelihood)>
{
    private const long LikelihoodKey = -1;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (select(utterance) is { } frames)
        {
            Accumulate(frames, statistics);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(FrameMatrix frames, Statistics statistics)
    {
        GmmPosteriors posteriors = new(gmm, frames);
        double[] sums = new MixtureStatistics(gmm, statistics).Of(0), likelihood = statistics.Block(LikelihoodKey, 1);
        double[] moments = new double[Moments.Length(frames.Width)];
        for (int t = 0; t < frames.Count; t++)
        {
            Moments.OfFrame(frames[t], moments);
            likelihood[0] += posteriors.LogLikelihood(t);
            foreach (var (component, weight) in posteriors[t])
            {
                Moments.Add(sums.AsSpan(component * moments.Length), moments, weight);
            }
        }
    }

    public (MixtureSet Gmm, double LogLikelihood) Update(Statistics statistics) =>
        (new MixtureStatistics(gmm, statistics).Update(varianceFloors), statistics.Block(LikelihoodKey, 1)[0]);
}
