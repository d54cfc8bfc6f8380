using System.Numerics.Tensors;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// A set of Gaussians for each cluster of training speakers, which match the speaker-independent ones one for one. A speaker gets
/// a blend of the sets that fit best. Noise hides most of what tells words apart, so it pays to know the voice.
/// </summary>
internal sealed class SpeakerClusters(AcousticModel hmms, IReadOnlyList<MixtureSet> sets)
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly bool[] _isFiller = hmms.FillerStates();

    public AcousticModel Hmms => hmms;

    public CleanModel Independent { get; } = new(hmms.Mixtures);

    public int Count => sets.Count;

    /// <summary>
    /// The clusters once an earlier method has changed the speaker-independent Gaussians: each moves with them.
    /// </summary>
    /// <exception cref="AsrException">The method changed the number of Gaussians.</exception>
    public SpeakerClusters MovedTo(MixtureSet changed)
    {
        if (Count > 0 && !changed.Sizes().SequenceEqual(hmms.Mixtures.Sizes()))
        {
            throw new AsrException("A method before robust changes the number of Gaussians. Train with robust:voices=1.");
        }

        return changed == hmms.Mixtures ? this : new(hmms with { Mixtures = changed }, [.. sets.Select(Moved)]);

        MixtureSet Moved(MixtureSet set)
        {
            float[] means = new float[set.Means.Length], variances = new float[means.Length];
            for (int i = 0; i < means.Length; i++)
            {
                means[i] = set.Means[i] + changed.Means[i] - hmms.Mixtures.Means[i];
                variances[i] = set.Variances[i] * changed.Variances[i] / hmms.Mixtures.Variances[i];
            }

            return set.With(means, variances);
        }
    }

    /// <summary>Adds the rows of <see cref="ClusterEvidence"/> for the speech along a path.</summary>
    public void Score(FrameMatrix frames, Alignment path, Func<MixtureSet, MixtureSet> addNoise, FrameMatrix evidence)
    {
        Occupation[] speech = Array.FindAll(path.Occupations.ToArray(), visit => visit.Weight > 0.5f && !_isFiller[visit.State]);
        int[] states = [.. speech.Select(visit => visit.State).Distinct().Order()];
        int firstRow = evidence.Count;
        evidence.Append(speech.Length);
        for (int cluster = 0; cluster < Count && speech.Length > 0; cluster++)
        {
            GaussianScorer scorer = new(addNoise(sets[cluster].Subset(states)), frames);
            float[] scores = new float[Block];
            for (int i = 0; i < speech.Length; i++)
            {
                var (frame, state, _) = speech[i];
                int first = frame - frame % Block;
                if (i == 0 || state != speech[i - 1].State || speech[i - 1].Frame < first)
                {
                    scorer.Score(first, Math.Min(Block, frames.Count - first), [Array.BinarySearch(states, state)], scores);
                }

                evidence[firstRow + i][cluster] = scores[frame - first];
            }
        }

        for (int row = firstRow; row < evidence.Count; row++)
        {
            TensorPrimitives.Subtract(evidence[row], TensorPrimitives.Max(evidence[row]), evidence[row]);
        }

        TensorPrimitives.Exp(evidence.Rows(firstRow, speech.Length), evidence.Rows(firstRow, speech.Length));
    }

    /// <summary>Gives each Gaussian the moments of its forms together. The speaker-independent one has the last weight.</summary>
    public MixtureSet Blend(float[] shares)
    {
        var parts = sets.Append(hmms.Mixtures).Zip(shares).Where(part => part.Second > 0).ToArray();
        if (parts.Length < 2)
        {
            return parts is [var only] ? only.First : hmms.Mixtures;
        }

        MixtureSet first = parts[0].First;
        float[] weights = new float[first.GaussianCount], means = new float[first.Means.Length];
        float[] variances = new float[means.Length], spread = new float[means.Length];
        foreach (var (set, share) in parts)
        {
            TensorPrimitives.MultiplyAdd(set.Weights, share, weights, weights);
            TensorPrimitives.MultiplyAdd(set.Means, share, means, means);
        }

        foreach (var (set, share) in parts)
        {
            TensorPrimitives.Subtract(set.Means, means, spread);
            TensorPrimitives.MultiplyAdd(spread, spread, set.Variances, spread);
            TensorPrimitives.MultiplyAdd(spread, share, variances, variances);
        }

        return new(first.Dimension, first.Sizes(), weights, means, variances);
    }
}
