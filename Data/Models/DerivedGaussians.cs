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

    private readonly Lock _lock = new();

    /// <summary>Where each <see cref="GaussianCache"/> keeps them.</summary>
    public Rings Rings => rings;

    public Rows All => field ??= RowsFrom(0, total);

    private Rows?[] Batches => field ??= new Rows?[(total + Batch - 1) / Batch];

    public ReadOnlySpan<float> Mean(int gaussian) => BatchOf(gaussian).Means.AsSpan(gaussian % Batch * width, width);

    public ReadOnlySpan<float> Variance(int gaussian) => BatchOf(gaussian).Variances.AsSpan(gaussian % Batch * width, width);

    /// <summary>Computes some for a caller who keeps them in a form of its own.</summary>
    public void Write(int first, int count, Span<float> means, Span<float> variances)
    {
        lock (_lock)
        {
            source(first, count, means, variances);
        }
    }

    private Rows BatchOf(int gaussian)
    {
        int first = gaussian - gaussian % Batch;
        return Batches[gaussian / Batch] ??= RowsFrom(first, Math.Min(Batch, total - first));
    }

    private Rows RowsFrom(int first, int count)
    {
        Rows rows = new(new float[count * width], new float[count * width]);
        Write(first, count, rows.Means, rows.Variances);
        return rows;
    }

    internal sealed record Rows(float[] Means, float[] Variances);
}
