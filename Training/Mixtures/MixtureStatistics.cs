using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Mixtures;

/// <summary>
/// The E and M steps for diagonal mixtures, shared by plain GMMs and Baum-Welch. It uses a key for each mixture, from
/// the first key on: each block holds the <see cref="Moments"/> of one mixture's Gaussians.
/// </summary>
internal readonly struct MixtureStatistics(MixtureSet mixtures, Statistics statistics, int firstKey = 0)
{
    /// <summary>A Gaussian with fewer frames than this keeps its mean and variance.</summary>
    private const double LeastFrames = 1;

    private const double LeastWeight = 1e-5, LeastPosterior = 1e-4;

    private readonly int _length = Moments.Length(mixtures.Dimension);

    /// <summary>The moments of a mixture's Gaussians, one after another.</summary>
    public double[] Of(int mixture) => statistics.Block(firstKey + mixture, mixtures.SizeOf(mixture) * _length);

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

    /// <summary>Adds the frames along an alignment, which their scorer shares out among each state's Gaussians.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Alignment alignment, Acoustics acoustics)
    {
        FrameMatrix frames = acoustics.Features.Vectors;
        double[] moments = new double[Moments.Length(frames.Width)];
        float[] gaussians = new float[mixtures.LargestSize];
        int current = -1;
        foreach (Occupation occupation in alignment.Occupations.Span)
        {
            if (occupation.Frame != current)
            {
                Moments.OfFrame(frames[current = occupation.Frame], moments);
            }

            double[] sums = Of(occupation.State);
            if (sums.Length == moments.Length)
            {
                Moments.Add(sums, moments, occupation.Weight);
                continue;
            }

            int size = acoustics.Scorer.Posteriors(current, occupation.State, gaussians);
            for (int g = 0; g < size; g++)
            {
                if (occupation.Weight * gaussians[g] is var weight && weight > LeastPosterior)
                {
                    Moments.Add(sums.AsSpan(g * moments.Length), moments, weight);
                }
            }
        }
    }

    /// <summary>Adds the moments that the mixtures themselves would give, with so many frames for an average Gaussian.</summary>
    public void AddPrior(double frames)
    {
        for (int mixture = 0; mixture < mixtures.Count && frames > 0; mixture++)
        {
            for (int i = 0, g = mixtures.First(mixture), size = mixtures.SizeOf(mixture); i < size; i++, g++)
            {
                double[] own = Moments.OfGaussian(mixtures.Mean(g), mixtures.Variance(g));
                Moments.Add(Of(mixture).AsSpan(i * _length), own, frames * size * mixtures.Weights[g]);
            }
        }
    }

    /// <summary>The maximum-likelihood mixtures. One that took no frames stays as it was.</summary>
    /// <param name="varianceFloors">The least variance in each dimension.</param>
    /// <param name="smoothing">Draws each variance toward the average of all, which counts as this many frames.</param>
    public MixtureSet Update(ReadOnlySpan<float> varianceFloors, double smoothing = 0)
    {
        double[] average = AverageVariances();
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
                double trust = moments[0] / (moments[0] + smoothing);
                for (int d = 0; d < width && moments[0] >= LeastFrames; d++)
                {
                    double variance = trust * Moments.Variance(moments, d) + (1 - trust) * average[d];
                    means[gaussian * width + d] = (float)Moments.Mean(moments, d);
                    variances[gaussian * width + d] = Math.Max((float)variance, varianceFloors[d]);
                }
            }
        }

        return new(width, mixtures.Sizes(), weights, means, variances);
    }

    private double[] AverageVariances()
    {
        double[] scatter = new double[mixtures.Dimension];
        double frames = 0;
        for (int mixture = 0; mixture < mixtures.Count; mixture++)
        {
            for (ReadOnlySpan<double> rest = Of(mixture); !rest.IsEmpty; rest = rest[_length..])
            {
                for (int d = 0; d < scatter.Length && rest[0] >= LeastFrames; d++)
                {
                    scatter[d] += rest[0] * Moments.Variance(rest[.._length], d);
                }

                frames += rest[0];
            }
        }

        return Array.ConvertAll(scatter, sum => sum / frames);
    }
}
