namespace AsrEngine.Data.Models;

/// <summary>
/// Mixtures of diagonal Gaussians: one for each HMM state, or a single one for a plain GMM.
/// Gaussians are numbered through the whole set, mixture after mixture.
/// </summary>
/// <remarks>Immutable, and safe to share between threads. It takes over the arrays that it is given.</remarks>
public sealed class MixtureSet
{
    private readonly int[] _firsts;
    private readonly float[] _weights, _means, _variances;
    private float[]? _standardized;

    /// <summary>Creates a set.</summary>
    /// <param name="dimension">The width of a frame.</param>
    /// <param name="sizes">The number of Gaussians in each mixture.</param>
    /// <param name="weights">One per Gaussian, summing to 1 in each mixture.</param>
    /// <param name="means">A row per Gaussian.</param>
    /// <param name="variances">A row per Gaussian, all positive.</param>
    public MixtureSet(int dimension, ReadOnlySpan<int> sizes, float[] weights, float[] means, float[] variances)
    {
        _firsts = new int[sizes.Length + 1];
        for (int mixture = 0; mixture < sizes.Length; mixture++)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sizes[mixture], nameof(sizes));
            _firsts[mixture + 1] = _firsts[mixture] + sizes[mixture];
            LargestSize = Math.Max(LargestSize, sizes[mixture]);
        }

        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, _firsts[^1], nameof(weights));
        ArgumentOutOfRangeException.ThrowIfNotEqual(means.Length, weights.Length * dimension, nameof(means));
        ArgumentOutOfRangeException.ThrowIfNotEqual(variances.Length, means.Length, nameof(variances));
        (Dimension, _weights, _means, _variances) = (dimension, weights, means, variances);
    }

    private MixtureSet(MixtureSet shape, GaussianSource source)
    {
        (Dimension, LargestSize, _firsts, _weights) = (shape.Dimension, shape.LargestSize, shape._firsts, shape._weights);
        (_means, _variances, Derived) = ([], [], new(GaussianCount, Dimension, source, shape.Rings));
    }

    /// <summary>The width of a frame.</summary>
    public int Dimension { get; }

    /// <summary>The number of mixtures.</summary>
    public int Count => _firsts.Length - 1;

    /// <summary>The number of Gaussians in all the mixtures.</summary>
    public int GaussianCount => _weights.Length;

    /// <summary>The number of Gaussians in the largest mixture.</summary>
    public int LargestSize { get; }

    /// <summary>The weight of each Gaussian in its mixture.</summary>
    public ReadOnlySpan<float> Weights => _weights;

    /// <summary>The means, a row per Gaussian.</summary>
    public ReadOnlySpan<float> Means => Derived?.All.Means ?? _means;

    /// <summary>The variances, a row per Gaussian.</summary>
    public ReadOnlySpan<float> Variances => Derived?.All.Variances ?? _variances;

    /// <summary>The form that scoring reads, made on first use.</summary>
    internal StandardizedGaussians Standardized => new(_standardized ??= Standardize(), GaussianCount, Dimension);

    /// <summary>What computes the Gaussians of a set from <see cref="Derive"/>. Null if they are stored.</summary>
    internal DerivedGaussians? Derived { get; }

    private Rings Rings => field ??= GaussianCache.RingsFor(this);

    /// <summary>The number of a mixture's first Gaussian.</summary>
    public int First(int mixture) => _firsts[mixture];

    /// <summary>The number of Gaussians in a mixture.</summary>
    public int SizeOf(int mixture) => _firsts[mixture + 1] - _firsts[mixture];

    /// <summary>The mean of one Gaussian.</summary>
    public ReadOnlySpan<float> Mean(int gaussian) =>
        Derived is { } derived ? derived.Mean(gaussian) : _means.AsSpan(gaussian * Dimension, Dimension);

    /// <summary>The variances of one Gaussian.</summary>
    public ReadOnlySpan<float> Variance(int gaussian) =>
        Derived is { } derived ? derived.Variance(gaussian) : _variances.AsSpan(gaussian * Dimension, Dimension);

    /// <summary>The same mixtures and weights with other Gaussians, which may have another dimension.</summary>
    public MixtureSet With(float[] means, float[] variances) =>
        new(means.Length / GaussianCount, Sizes(), _weights, means, variances);

    /// <summary>The same mixtures and weights with other Gaussians, which are computed only as far as they are used.</summary>
    internal MixtureSet Derive(GaussianSource source) => new(this, source);

    /// <summary>Some of the mixtures, in the order given.</summary>
    internal MixtureSet Subset(IReadOnlyList<int> mixtures)
    {
        float[] Gather(ReadOnlySpan<float> rows, int width)
        {
            List<float> kept = new(mixtures.Sum(SizeOf) * width);
            foreach (int mixture in mixtures)
            {
                kept.AddRange(rows.Slice(First(mixture) * width, SizeOf(mixture) * width));
            }

            return [.. kept];
        }

        int[] sizes = [.. mixtures.Select(SizeOf)];
        return new(Dimension, sizes, Gather(_weights, 1), Gather(Means, Dimension), Gather(Variances, Dimension));
    }

    internal int[] Sizes() => [.. Enumerable.Range(0, Count).Select(SizeOf)];

    private float[] Standardize()
    {
        float[] values = GC.AllocateUninitializedArray<float>(StandardizedGaussians.Length(GaussianCount, Dimension));
        new StandardizedGaussians(values, GaussianCount, Dimension).Set(_weights, Means, Variances);
        return values;
    }
}
