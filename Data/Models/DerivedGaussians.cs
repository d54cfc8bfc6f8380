using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Models;

/// <summary>Writes a row of means and one of variances for each of some consecutive Gaussians: the same at every call.</summary>
internal delegate void GaussianSource(int first, int count, Span<float> means, Span<float> variances);

/// <summary>Gaussians that are computed when they are asked for. A path visits few of a large model's.</summary>
/// <remarks>Safe to share between threads, even if the source is not.</remarks>
internal sealed class DerivedGaussians(int total, int width, GaussianSource source, Rings rings)
{
    /// <summary>A source computes so many side by side, for the price of one.</summary>
    public const int Batch = Columns.Height;

    private const int RecentBatches = 16;

    private readonly Lock _lock = new();
    private readonly Rows?[] _recent = new Rows?[RecentBatches];
    private int _computed;

    /// <summary>Where each <see cref="GaussianCache"/> keeps them.</summary>
    public Rings Rings => rings;

    public Rows All => field ??= RowsFrom(0, total);

    public ReadOnlySpan<float> Mean(int gaussian) => Around(gaussian, out int start).Means.AsSpan(start, width);

    public ReadOnlySpan<float> Variance(int gaussian) => Around(gaussian, out int start).Variances.AsSpan(start, width);

    /// <summary>Computes some for a caller who keeps them in a form of its own.</summary>
    public void Write(int first, int count, Span<float> means, Span<float> variances)
    {
        lock (_lock)
        {
            source(first, count, means, variances);
        }
    }

    // A path stays in a state for a while, so a few batches are enough. A caller who has paid for twice the set gets all of it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Rows Around(int gaussian, out int start)
    {
        int first = gaussian - gaussian % Batch, slot = gaussian / Batch % RecentBatches;
        Rows rows = _recent[slot] is { } recent && recent.First == first ? recent
            : _computed > 2L * total ? All
            : _recent[slot] = RowsFrom(first, Math.Min(Batch, total - first));
        start = (gaussian - rows.First) * width;
        return rows;
    }

    private Rows RowsFrom(int first, int count)
    {
        _computed += count;
        Rows rows = new(first, new float[count * width], new float[count * width]);
        Write(first, count, rows.Means, rows.Variances);
        return rows;
    }

    internal sealed record Rows(int First, float[] Means, float[] Variances);
}
