using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>One feature of one Gaussian. With w = Scale x + Shift, its density is Height exp(-w^2).</summary>
/// <param name="Mean">The mean.</param>
/// <param name="Variance">The variance.</param>
/// <param name="Floor">The value of zero energy, which is no more than the mean.</param>
internal readonly record struct Marginal(float Mean, float Variance, float Floor)
{
    public float Scale { get; } = MathF.Sqrt(0.5f / Variance);

    public float Shift { get; } = -Mean * MathF.Sqrt(0.5f / Variance);

    public float Height { get; } = 1 / MathF.Sqrt(MathF.Tau * Variance);

    public float LogWidth { get; } = MathF.Log(MathF.Tau * Variance) / 2;

    /// <summary>w^2 at the floor. The mass under the floor is FloorTail exp(-FloorSquare).</summary>
    public float FloorSquare { get; } = Square(Mean - Floor, Variance);

    public float FloorTail { get; } = GaussianTail.Scaled(MathF.Sqrt(Square(Mean - Floor, Variance)));

    public float MassAboveFloor { get; } = 1 - MassBeyond(Square(Mean - Floor, Variance));

    private static float Square(float distance, float variance) => distance * distance / (2 * variance);

    private static float MassBeyond(float square) => GaussianTail.Scaled(MathF.Sqrt(square)) * MathF.Exp(-square);
}

/// <summary>A model's Gaussians feature by feature, and what the model as a whole says of clean speech. Immutable.</summary>
internal sealed class Marginals
{
    private readonly Marginal[] _marginals;

    public Marginals(MixtureSet mixtures, int statics)
    {
        (Mixtures, Statics) = (mixtures, statics);
        int width = mixtures.Dimension;
        (_marginals, Prior, LogWeights) =
            (new Marginal[mixtures.Means.Length], new Marginal[width], new float[mixtures.GaussianCount]);
        for (int i = 0; i < width; i++)
        {
            Prior[i] = Pool(mixtures, i);
            for (int at = i; at < _marginals.Length; at += width)
            {
                _marginals[at] = new(mixtures.Means[at], mixtures.Variances[at], Prior[i].Floor);
            }
        }

        for (int g = 0; g < LogWeights.Length; g++)
        {
            LogWeights[g] = MathF.Log(Math.Max(mixtures.Weights[g], 1e-30f));
        }
    }

    public MixtureSet Mixtures { get; }

    /// <summary>How many of the features are log energies. The rest are deltas.</summary>
    public int Statics { get; }

    /// <summary>Each feature as one Gaussian over all the states.</summary>
    public Marginal[] Prior { get; }

    public float[] LogWeights { get; }

    public MarginalTables Tables => field ??= new(this);

    public ReadOnlySpan<Marginal> Of(int gaussian) => _marginals.AsSpan(gaussian * Mixtures.Dimension, Mixtures.Dimension);

    private static Marginal Pool(MixtureSet mixtures, int i)
    {
        double mean = 0, square = 0, lowestMean = double.MaxValue, lowestReach = double.MaxValue;
        for (int g = 0; g < mixtures.GaussianCount; g++)
        {
            double weight = mixtures.Weights[g] / mixtures.Count, own = mixtures.Mean(g)[i], variance = mixtures.Variance(g)[i];
            (mean, square) = (mean + weight * own, square + weight * (own * own + variance));
            (lowestMean, lowestReach) = (Math.Min(lowestMean, own), Math.Min(lowestReach, own - 5 * Math.Sqrt(variance)));
        }

        // Means under the front end's floor show features that were shifted, as by cms. Their floor is not known.
        double floor = Math.Log(MelScale.EnergyFloor);
        return new((float)mean, (float)Math.Max(square - mean * mean, 1e-6), (float)(lowestMean >= floor ? floor : lowestReach));
    }
}
