using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>The Gaussian belief about the bias of the statics before an utterance begins.</summary>
internal sealed record BiasPrior(float[] Mean, float[] Variance)
{
    /// <summary>However alike past biases were, the next may differ by this share of the variance of speech.</summary>
    public const float LeastShare = 1e-3f;

    /// <summary>No bias, give or take as much as speech itself varies.</summary>
    public static BiasPrior Broad(AcousticModel hmms, int statics) =>
        new(new float[statics], [.. new GaussianClusters(hmms, 1).Gmm.Variance(0)[..statics]]);

    /// <summary>The belief after one more utterance, of which the share <paramref name="beta"/> is the old one.</summary>
    public BiasPrior After(ReadOnlySpan<float> bias, float beta, BiasPrior broad)
    {
        float[] mean = new float[Mean.Length], variance = new float[Mean.Length];
        for (int i = 0; i < mean.Length; i++)
        {
            float surprise = bias[i] - Mean[i];
            mean[i] = Mean[i] + (1 - beta) * surprise;
            variance[i] = Math.Max(beta * Variance[i] + (1 - beta) * surprise * surprise, LeastShare * broad.Variance[i]);
        }

        return new(mean, variance);
    }
}
