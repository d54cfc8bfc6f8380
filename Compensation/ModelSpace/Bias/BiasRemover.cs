using System.Numerics.Tensors;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Bias;

/// <summary>
/// Finds the bias of the statics by EM, first against a GMM made from the HMMs, then against the HMMs themselves.
/// </summary>
internal sealed class BiasRemover(AcousticModel hmms, int statics, int components) : Compensator
{
    private const float LeastPosterior = 0.01f;

    private readonly GaussianClusters _clusters = new(hmms, components);
    private readonly float[] _stateWeights = FrameTargets.StateWeights(hmms, silence: 1);

    /// <summary>Steps of EM against the GMM.</summary>
    public int Iterations { get; init; }

    /// <summary>Steps of EM against the HMMs, each of which takes a pass.</summary>
    public int Passes { get; init; }

    public bool IsPerSpeaker { get; init; }

    public override bool PoolsSpeaker => IsPerSpeaker;

    /// <summary>One step of EM. It also gives the log-likelihood under the bias that it started from.</summary>
    public static (float[] Bias, double LogLikelihood) Step(
        IEnumerable<(FrameMatrix Frames, MixtureSet Gmm)> utterances, float[] bias)
    {
        BiasSums sums = new(bias.Length);
        double logLikelihood = 0;
        foreach (var (frames, gmm) in utterances)
        {
            GmmPosteriors posteriors = new(gmm, Subtract(frames, bias), LeastPosterior);
            FrameTargets targets = new(gmm.Dimension);
            for (int t = 0; t < frames.Count; t++)
            {
                logLikelihood += posteriors.LogLikelihood(t);
                foreach (var (component, weight) in posteriors[t])
                {
                    targets.Add(t, weight, gmm, component);
                }
            }

            sums.Add(frames, targets);
        }

        return (sums.Bias, logLikelihood);
    }

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        float[] bias = AgainstGmm([.. utterances.Select(utterance => (utterance.Features.Vectors, GmmOf(utterance.Gaussians)))]);
        for (int pass = 0; pass < Passes; pass++)
        {
            BiasSums sums = new(statics);
            foreach (Acoustics utterance in utterances)
            {
                Acoustics equalized = Without(bias, utterance);
                if (align(equalized) is { } alignment)
                {
                    FrameTargets[] targets = FrameTargets.Of(alignment, equalized.Scorer, utterance.Gaussians, _stateWeights);
                    sums.Add(utterance.Features.Vectors, targets[0]);
                }
            }

            bias = sums.Bias;
        }

        return [.. utterances.Select(utterance => Without(bias, utterance))];
    }

    private static FrameMatrix Subtract(FrameMatrix frames, float[] bias)
    {
        FrameMatrix result = new(frames.Width, frames.Values.ToArray());
        for (int t = 0; t < result.Count; t++)
        {
            TensorPrimitives.Subtract(result[t][..bias.Length], bias, result[t]);
        }

        return result;
    }

    private static Acoustics Without(float[] bias, Acoustics utterance) =>
        utterance.With(Subtract(utterance.Features.Vectors, bias)).With(new Estimate("bias", EstimateKind.Offset, bias));

    private MixtureSet GmmOf(MixtureSet gaussians) => gaussians == hmms.Mixtures ? _clusters.Gmm : _clusters.Merge(gaussians);

    // From no bias EM is slow to find a strong channel, and from the difference of the means it is misled by an unusual share
    // of silence. So it takes its first step from both, and goes on from the likelier.
    private float[] AgainstGmm((FrameMatrix Frames, MixtureSet Gmm)[] utterances)
    {
        float[][] starts = [new float[statics], MeanDifference(utterances)];
        float[] bias = starts.Select(start => Step(utterances, start)).MaxBy(step => step.LogLikelihood).Bias;
        for (int iteration = 1; iteration < Iterations; iteration++)
        {
            bias = Step(utterances, bias).Bias;
        }

        return bias;
    }

    private float[] MeanDifference((FrameMatrix Frames, MixtureSet Gmm)[] utterances)
    {
        float[] difference = new float[statics];
        float share = 1f / Math.Max(1, utterances.Sum(utterance => utterance.Frames.Count));
        foreach (var (frames, gmm) in utterances)
        {
            for (int t = 0; t < frames.Count; t++)
            {
                TensorPrimitives.MultiplyAdd(frames[t][..statics], share, difference, difference);
            }

            for (int g = 0; g < gmm.GaussianCount; g++)
            {
                TensorPrimitives.MultiplyAdd(
                    gmm.Mean(g)[..statics], -gmm.Weights[g] * frames.Count * share, difference, difference);
            }
        }

        return difference;
    }
}
