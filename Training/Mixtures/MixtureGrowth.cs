using AsrEngine.Data.Models;

namespace AsrEngine.Training.Mixtures;

/// <summary>Makes single Gaussians, and grows them into mixtures by splitting.</summary>
internal static class MixtureGrowth
{
    /// <summary>How far each half moves in each dimension, in standard deviations.</summary>
    private const float Step = 0.2f;

    /// <summary>A Gaussian with less than this part of an even share of its mixture is dropped before splitting.</summary>
    private const float StarvedShare = 0.02f;

    /// <summary>A mixture of one Gaussian for each row of moments.</summary>
    public static MixtureSet Singles(IReadOnlyList<double[]> moments, float[] varianceFloors)
    {
        int width = varianceFloors.Length, count = moments.Count;
        float[] means = [.. moments.SelectMany(row => varianceFloors.Select((_, i) => (float)Moments.Mean(row, i)))];
        float[] variances =
            [.. moments.SelectMany(row => varianceFloors.Select((floor, i) => Math.Max(floor, (float)Moments.Variance(row, i))))];
        return new(width, [.. Enumerable.Repeat(1, count)], [.. Enumerable.Repeat(1f, count)], means, variances);
    }

    /// <summary>Splits each mixture's heaviest Gaussian, again and again, until it has the size asked for.</summary>
    public static MixtureSet Split(MixtureSet mixtures, Func<int, int> sizeOf)
    {
        List<Gaussian> all = [];
        int[] sizes = new int[mixtures.Count];
        for (int mixture = 0; mixture < mixtures.Count; mixture++)
        {
            List<Gaussian> gaussians =
            [
                .. Enumerable.Range(mixtures.First(mixture), mixtures.SizeOf(mixture))
                    .Select(g => new Gaussian(mixtures.Weights[g], [.. mixtures.Mean(g)], [.. mixtures.Variance(g)]))
                    .Where(gaussian => gaussian.Weight * mixtures.SizeOf(mixture) >= StarvedShare),
            ];
            for (int size = sizeOf(mixture); gaussians.Count < size;)
            {
                var (heaviest, parent) = gaussians.Index().MaxBy(entry => entry.Item.Weight);
                gaussians[heaviest] = parent.Half(gaussians.Count, +Step);
                gaussians.Add(parent.Half(gaussians.Count, -Step));
            }

            float total = gaussians.Sum(gaussian => gaussian.Weight);
            all.AddRange(gaussians.Select(gaussian => gaussian with { Weight = gaussian.Weight / total }));
            sizes[mixture] = gaussians.Count;
        }

        int width = mixtures.Dimension;
        float[] means = new float[all.Count * width], variances = new float[means.Length];
        foreach (var (i, gaussian) in all.Index())
        {
            gaussian.Mean.CopyTo(means, i * width);
            gaussian.Variance.CopyTo(variances, i * width);
        }

        return new(width, sizes, [.. all.Select(gaussian => gaussian.Weight)], means, variances);
    }

    private sealed record Gaussian(float Weight, float[] Mean, float[] Variance)
    {
        public Gaussian Half(int seed, float step)
        {
            float[] mean = new float[Mean.Length];
            for (int i = 0; i < mean.Length; i++)
            {
                mean[i] = Mean[i] + Sign(seed, i) * step * MathF.Sqrt(Variance[i]);
            }

            return new(Weight / 2, mean, Variance);
        }

        // Each split takes its own direction, or the Gaussians of a mixture would start out on one line.
        private static int Sign(int seed, int dimension) => (int)((uint)(seed * (dimension + 1)) * 2654435761u) < 0 ? 1 : -1;
    }
}
