using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Mixtures;

/// <summary>
/// The E and M steps for diagonal mixtures, shared by plain GMMs and Baum-Welch. It uses the keys from 0 to the number of
/// mixtures: each block holds the <see cref="Moments"/> of one mixture's Gaussians.
/// </summary>
internal readonly struct MixtureStatistics(MixtureSet mixtures, Statistics statistics)
{
    /// <summary>A Gaussian with fewer frames than this keeps its mean and variance.</summary>
    private const double LeastFrames = 2;

    private const double LeastWeight = 1e-5;

    private readonly int _length = Moments.Length(mixtures.Dimension);

    /// <summary>The moments of a mixture's Gaussians, one after another.</summary>
    public double[] Of(int mixture) => statistics.Block(mixture, mixtures.SizeOf(mixture) * _length);

    /// <summary>The frames that a mixture took.</summary>
    public double Count(int mixture) => Total(mixture)[0];

    /// <summary>The moments of all the frames that a mixture took.</summary>
    public double[] Total(int mixture)
    {
        double[] block = Of(mixture), total = new double[_length];
        for (int start = 0; start < block.Length; start += _length)
        {
            Moments.Add(total, block.AsSpan(start, _length));
        }

        return total;
    }

    /// <summary>The maximum-likelihood mixtures. One that took no frames stays as it was.</summary>
    public MixtureSet Update(ReadOnlySpan<float> varianceFloors)
    {
        float[] weights = [.. mixtures.Weights], means = [.. mixtures.Means], variances = [.. mixtures.Variances];
        int width = mixtures.Dimension;
        for (int mixture = 0; mixture < mixtures.Count; mixture++)
        {
            double[] block = Of(mixture);
            double count = Count(mixture);
            int size = mixtures.SizeOf(mixture);
            for (int i = 0; i < size && count >= LeastFrames; i++)
            {
                int gaussian = mixtures.First(mixture) + i;
                ReadOnlySpan<double> moments = block.AsSpan(i * _length, _length);
                weights[gaussian] = (float)((moments[0] / count + LeastWeight) / (1 + size * LeastWeight));
                if (moments[0] >= LeastFrames)
                {
                    Moments.Estimate(
                        moments, varianceFloors, means.AsSpan(gaussian * width, width), variances.AsSpan(gaussian * width, width));
                }
            }
        }

        return new(width, mixtures.Sizes(), weights, means, variances);
    }
}
