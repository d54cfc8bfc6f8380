using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Tests.Support;

/// <summary>Seeded frames and mixtures for tests.</summary>
public static class RandomData
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static float[] Normals(this Random random, int count, double deviation = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)(deviation * random.Normal()))];

    public static FrameMatrix Frames(this Random random, int count, int width, double deviation = 1) =>
        new(width, random.Normals(count * width, deviation));

    /// <summary>Mixtures with the given numbers of Gaussians, and variances between 0.5 and 1.5.</summary>
    public static MixtureSet Mixtures(this Random random, int dimension, int[] sizes, double spread = 1)
    {
        List<float> weights = [];
        foreach (int size in sizes)
        {
            float[] raw = [.. Enumerable.Range(0, size).Select(_ => 0.2f + random.NextSingle())];
            weights.AddRange(raw.Select(weight => weight / raw.Sum()));
        }

        int values = weights.Count * dimension;
        float[] variances = [.. Enumerable.Range(0, values).Select(_ => 0.5f + random.NextSingle())];
        return new(dimension, sizes, [.. weights], random.Normals(values, spread), variances);
    }

    /// <summary>Draws frames from one mixture.</summary>
    public static FrameMatrix Sample(this Random random, MixtureSet mixtures, int mixture, int count)
    {
        FrameMatrix frames = new(mixtures.Dimension);
        for (int t = 0; t < count; t++)
        {
            int gaussian = mixtures.First(mixture), last = gaussian + mixtures.SizeOf(mixture) - 1;
            for (double left = random.NextDouble(); gaussian < last && left > mixtures.Weights[gaussian]; gaussian++)
            {
                left -= mixtures.Weights[gaussian];
            }

            Span<float> frame = frames.Append();
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] = (float)(mixtures.Mean(gaussian)[i] + Math.Sqrt(mixtures.Variance(gaussian)[i]) * random.Normal());
            }
        }

        return frames;
    }
}
