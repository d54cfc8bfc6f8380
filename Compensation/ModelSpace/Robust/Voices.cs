using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// One set of Gaussians for each kind of voice heard in training, and a common set for all. A new speaker gets a blend of
/// the sets that fit best. Noise hides most of what tells words apart, so it pays to know what this voice sounds like.
/// </summary>
internal sealed class Voices(AcousticModel hmms, IReadOnlyList<MixtureSet> sets)
{
    private const int Block = IAcousticScorer.BlockFrames, Rounds = 30, MostMixed = 2;

    // Frames that the noise masks fit every voice alike and flatten the shares. A power sharpens them again.
    private const float Sharpening = 2, LeastShare = 0.1f;

    // A stranger is a little like several voices, so any with this part of the largest share counts as the speaker's own.
    // The least likelihood keeps a few frames of clatter from outvoting the rest.
    private const float RivalShare = 0.6f, LeastLikelihood = 0.01f, ChangeNats = 20, ChangeNatsPerFrame = 0.7f;

    private readonly bool[] _isFiller = hmms.FillerStates();

    public MixtureSet Common => hmms.Mixtures;

    public int Count => sets.Count;

    /// <summary>
    /// Adds a row to <paramref name="evidence"/> for each frame of speech: its likelihood under each set, the best being 1.
    /// </summary>
    public void Listen(FrameMatrix frames, Alignment path, Func<MixtureSet, MixtureSet> addNoise, FrameMatrix evidence)
    {
        Occupation[] speech = Array.FindAll(path.Occupations.ToArray(), visit => visit.Weight > 0.5f && !_isFiller[visit.State]);
        int[] states = [.. speech.Select(visit => visit.State).Distinct().Order()];
        int firstRow = evidence.Count;
        evidence.Append(speech.Length);
        for (int voice = 0; voice < Count && speech.Length > 0; voice++)
        {
            GaussianScorer scorer = new(addNoise(sets[voice].Subset(states)), frames);
            float[] scores = new float[Block];
            for (int i = 0; i < speech.Length; i++)
            {
                var (frame, state, _) = speech[i];
                int first = frame - frame % Block;
                if (i == 0 || state != speech[i - 1].State || speech[i - 1].Frame < first)
                {
                    scorer.Score(first, Math.Min(Block, frames.Count - first), [Array.BinarySearch(states, state)], scores);
                }

                evidence[firstRow + i][voice] = scores[frame - first];
            }
        }

        for (int row = firstRow; row < evidence.Count; row++)
        {
            TensorPrimitives.Subtract(evidence[row], TensorPrimitives.Max(evidence[row]), evidence[row]);
        }

        TensorPrimitives.Exp(evidence.Rows(firstRow, speech.Length), evidence.Rows(firstRow, speech.Length));
    }

    /// <summary>The Gaussians for the speaker of the evidence.</summary>
    public MixtureSet Mix(FrameMatrix evidence)
    {
        if (evidence.Count == 0)
        {
            return Common;
        }

        float[] shares = Array.ConvertAll(Shares(evidence), share => MathF.Pow(share, Sharpening));
        int[] chosen =
        [
            .. Enumerable.Range(0, Count).OrderByDescending(voice => shares[voice]).Take(MostMixed)
                .Where(voice => shares[voice] >= LeastShare * shares.Max()),
        ];

        // The common set is no rival in the evidence, since the path was its own.
        // It takes the share that the chosen voices leave.
        float rest = 1 - chosen.Sum(voice => shares[voice]) / shares.Sum();
        (MixtureSet Set, float Share)[] parts =
        [
            .. chosen.Select(voice => (sets[voice], (1 - rest) * shares[voice] / chosen.Sum(other => shares[other]))),
            (Common, rest),
        ];
        parts = rest < LeastShare ? Array.ConvertAll(parts[..^1], part => (part.Set, part.Share / (1 - rest))) : parts;
        return Blend(parts);
    }

    /// <summary>Whether one voice fits new evidence far better than the voices that fitted the earlier evidence do.</summary>
    public bool IsSomeoneElse(FrameMatrix earlier, FrameMatrix evidence)
    {
        if (earlier.Count == 0 || evidence.Count == 0)
        {
            return false;
        }

        float[] shares = Shares(earlier), fits = new float[Count];
        for (int row = 0; row < evidence.Count; row++)
        {
            for (int voice = 0; voice < Count; voice++)
            {
                fits[voice] += MathF.Log(evidence[row][voice] + LeastLikelihood);
            }
        }

        float knownFit = fits.Where((_, voice) => shares[voice] >= RivalShare * shares.Max()).Max();
        return fits.Max() - knownFit > ChangeNats + ChangeNatsPerFrame * evidence.Count;
    }

    // The sets match one for one, so each Gaussian can be the one with the moments of its forms together.
    private static MixtureSet Blend((MixtureSet Set, float Share)[] parts)
    {
        MixtureSet first = parts[0].Set;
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

    // EM for the weights of a mixture whose components are the sets.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Shares(FrameMatrix evidence)
    {
        float[] shares = [.. Enumerable.Repeat(1f / Count, Count)], counts = new float[Count];
        for (int round = 0; round < Rounds; round++)
        {
            Array.Fill(counts, 1);
            for (int row = 0; row < evidence.Count; row++)
            {
                ReadOnlySpan<float> likelihoods = evidence[row];
                float inverse = 1 / TensorPrimitives.Dot(shares, likelihoods);
                for (int voice = 0; voice < likelihoods.Length; voice++)
                {
                    counts[voice] += shares[voice] * likelihoods[voice] * inverse;
                }
            }

            TensorPrimitives.Divide(counts, evidence.Count + Count, shares);
        }

        return shares;
    }
}
