using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>How well each speaker cluster fits a speaker.</summary>
/// <param name="Rows">For each frame of speech, its likelihood under each cluster, the best being 1.</param>
internal sealed record ClusterEvidence(FrameMatrix Rows)
{
    private const int Rounds = 30, MostBlended = 2, MemoryFrames = 800;

    // Frames that the noise masks fit every cluster alike and flatten the shares. A power sharpens them again.
    private const float Sharpening = 2, LeastShare = 0.1f;

    // An unseen speaker is a little like several clusters, so any with this part of the largest share counts as the speaker's.
    // The least likelihood keeps a few frames of clatter from outvoting the rest.
    private const float OwnShare = 0.6f, LeastLikelihood = 0.01f, ChangeNats = 20, ChangeNatsPerFrame = 0.7f;

    private int Clusters => Rows.Width;

    public ClusterEvidence After(ClusterEvidence? earlier) =>
        earlier is null ? this : new(new FrameMatrix(Clusters, [.. earlier.Rows.Values, .. Rows.Values]));

    /// <summary>As much as a stream remembers.</summary>
    public ClusterEvidence Latest() =>
        new(new FrameMatrix(Clusters, Rows.Values[^(Math.Min(Rows.Count, MemoryFrames) * Clusters)..].ToArray()));

    /// <summary>The weight of each cluster, and last that of the speaker-independent Gaussians.</summary>
    /// <remarks>Those are not in the evidence, since the path was their own. They take the share that the chosen leave.</remarks>
    public float[] Weights()
    {
        float[] shares = Array.ConvertAll(Shares(), share => MathF.Pow(share, Sharpening)), weights = new float[Clusters + 1];
        foreach (var (cluster, share) in shares.Index().OrderByDescending(entry => entry.Item).Take(MostBlended))
        {
            weights[cluster] = Rows.Count > 0 && share >= LeastShare * shares.Max() ? share / shares.Sum() : 0;
        }

        weights[^1] = 1 - weights.Sum() is var rest and >= LeastShare ? rest : 0;
        TensorPrimitives.Divide(weights, weights.Sum(), weights);
        return weights;
    }

    /// <summary>Whether one cluster fits this speech far better than those do that fitted the earlier speech.</summary>
    public bool IsOfAnotherSpeakerThan(ClusterEvidence earlier)
    {
        float[] shares = earlier.Shares(), fits = new float[Clusters];
        for (int i = 0; i < Rows.Values.Length; i++)
        {
            fits[i % Clusters] += MathF.Log(Rows.Values[i] + LeastLikelihood);
        }

        float knownFit = fits.Where((_, cluster) => shares[cluster] >= OwnShare * shares.Max()).Max();
        return fits.Max() - knownFit > ChangeNats + ChangeNatsPerFrame * Rows.Count;
    }

    // EM for the weights of a mixture whose components are the clusters.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Shares()
    {
        float[] shares = [.. Enumerable.Repeat(1f / Clusters, Clusters)], counts = new float[Clusters];
        for (int round = 0; round < Rounds; round++)
        {
            Array.Fill(counts, 1);
            for (int row = 0; row < Rows.Count; row++)
            {
                ReadOnlySpan<float> likelihoods = Rows[row];
                float inverse = 1 / TensorPrimitives.Dot(shares, likelihoods);
                for (int cluster = 0; cluster < likelihoods.Length; cluster++)
                {
                    counts[cluster] += shares[cluster] * likelihoods[cluster] * inverse;
                }
            }

            TensorPrimitives.Divide(counts, Rows.Count + Clusters, shares);
        }

        return shares;
    }
}
