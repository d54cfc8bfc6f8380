using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>Up to 16 Gaussians side by side: a vector per dimension, a lane per Gaussian.</summary>
internal sealed class GaussianLanes(int dimension)
{
    private readonly AlignedArray<Lane> _lanes = new(2 * dimension);

    public Span<Lane> Mean => _lanes.Span[..dimension];

    public Span<Lane> Variance => _lanes.Span[dimension..];

    /// <summary>All the Gaussians of a set, in order.</summary>
    public static GaussianLanes[] Split(MixtureSet set) =>
        [.. Enumerable.Range(0, set.GaussianCount).Chunk(Columns.Height).Select(numbers => Of(set, numbers))];

    /// <summary>
    /// The mixtures of a set with other Gaussians, which are given for each block of <see cref="Split"/> in turn.
    /// </summary>
    public static MixtureSet Join(MixtureSet set, Func<int, GaussianLanes> blockAt)
    {
        int width = set.Dimension;
        float[] means = GC.AllocateUninitializedArray<float>(set.Means.Length);
        float[] variances = GC.AllocateUninitializedArray<float>(means.Length);
        for (int first = 0; first < set.GaussianCount; first += Columns.Height)
        {
            int count = Math.Min(Columns.Height, set.GaussianCount - first);
            blockAt(first / Columns.Height).Write(count, means.AsSpan(first * width), variances.AsSpan(first * width));
        }

        return set.With(means, variances);
    }

    /// <inheritdoc cref="Read(MixtureSet, ReadOnlySpan{int})"/>
    public static GaussianLanes Of(MixtureSet set, ReadOnlySpan<int> gaussians)
    {
        GaussianLanes lanes = new(set.Dimension);
        lanes.Read(set, gaussians);
        return lanes;
    }

    /// <summary>From 16 rows of means and 16 of variances.</summary>
    public static GaussianLanes OfRows(ReadOnlySpan<float> means, ReadOnlySpan<float> variances)
    {
        int width = means.Length / Columns.Height;
        GaussianLanes lanes = new(width);
        Columns.FromRows(means, Columns.Height, width, width, Floats(lanes.Mean));
        Columns.FromRows(variances, Columns.Height, width, width, Floats(lanes.Variance));
        return lanes;
    }

    public static Span<float> Floats(Span<Lane> lanes) => MemoryMarshal.Cast<Lane, float>(lanes);

    /// <summary>Takes some Gaussians of a set. The last fills the spare lanes, so that all compute finite numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(MixtureSet set, ReadOnlySpan<int> gaussians)
    {
        Span<float> means = Floats(Mean), variances = Floats(Variance);
        for (int lane = 0; lane < Columns.Height; lane++)
        {
            int gaussian = gaussians[Math.Min(lane, gaussians.Length - 1)];
            ReadOnlySpan<float> mean = set.Mean(gaussian), variance = set.Variance(gaussian);
            for (int i = 0; i < mean.Length; i++)
            {
                (means[i * Columns.Height + lane], variances[i * Columns.Height + lane]) = (mean[i], variance[i]);
            }
        }
    }

    /// <summary>Takes the Gaussians of a set from one on. Lanes beyond the set's end stay as they were.</summary>
    public void Read(MixtureSet set, int first)
    {
        int count = Math.Min(Columns.Height, set.GaussianCount - first);
        Columns.FromRows(set.Means[(first * dimension)..], count, dimension, dimension, Floats(Mean));
        Columns.FromRows(set.Variances[(first * dimension)..], count, dimension, dimension, Floats(Variance));
    }

    /// <summary>Writes the first few as rows.</summary>
    public void Write(int count, Span<float> means, Span<float> variances)
    {
        Columns.ToRows(Floats(Mean), count, dimension, dimension, means);
        Columns.ToRows(Floats(Variance), count, dimension, dimension, variances);
    }
}
