using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>Some of the features, which are trusted or doubted together: a sub-band, an order of deltas or a kind.</summary>
internal sealed record FeatureSubset(string Name, int[] Columns)
{
    public FrameMatrix Of(FrameMatrix frames) => new(Columns.Length, Of(frames.Values, frames.Width));

    /// <summary>The chosen columns of each row.</summary>
    public float[] Of(ReadOnlySpan<float> rows, int width)
    {
        float[] chosen = new float[rows.Length / width * Columns.Length];
        for (int row = 0, at = 0; row < rows.Length; row += width)
        {
            foreach (int column in Columns)
            {
                chosen[at++] = rows[row + column];
            }
        }

        return chosen;
    }
}

/// <summary>A model's Gaussians cut into streams. Each piece has a weight of 1, so that the pieces multiply.</summary>
internal sealed class StreamModel
{
    public StreamModel(MixtureSet mixtures, FeatureSubset[] streams)
    {
        (Mixtures, Streams) = (mixtures, streams);
        float[] ones = [.. Enumerable.Repeat(1f, mixtures.GaussianCount)];
        Pieces = Array.ConvertAll(streams, stream => new MixtureSet(
            stream.Columns.Length, mixtures.Sizes(), ones,
            stream.Of(mixtures.Means, mixtures.Dimension), stream.Of(mixtures.Variances, mixtures.Dimension)));
    }

    public MixtureSet Mixtures { get; }

    public FeatureSubset[] Streams { get; }

    public MixtureSet[] Pieces { get; }

    /// <summary>Each stream's density over equally likely states. Dividing by it makes a likelihood a posterior.</summary>
    public MixtureSet[] Pooled => field ??= Array.ConvertAll(Pieces, piece => new MixtureSet(
        piece.Dimension, [piece.GaussianCount], [.. Mixtures.Weights.ToArray().Select(weight => weight / Mixtures.Count)],
        piece.Means.ToArray(), piece.Variances.ToArray()));
}
