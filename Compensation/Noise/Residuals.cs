using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// How far the frames that fell to 16 Gaussians lie from their compensated forms: the weights and residuals of Gauss-Newton.
/// With N frames whose errors sum to r and whose squared errors sum to s, Q = -sum (N ln v + s / v) / 2.
/// </summary>
internal sealed class Residuals(int dimension)
{
    private readonly AlignedArray<Lane> _lanes = new(4 * dimension);

    /// <summary>N / v.</summary>
    public Span<Lane> MeanWeights => _lanes.Span.Slice(0, dimension);

    /// <summary>dQ/dmean = r / v.</summary>
    public Span<Lane> MeanSlopes => _lanes.Span.Slice(dimension, dimension);

    /// <summary>N / (2 v^2).</summary>
    public Span<Lane> VarianceWeights => _lanes.Span.Slice(2 * dimension, dimension);

    /// <summary>dQ/dv = (s / v^2 - N / v) / 2.</summary>
    public Span<Lane> VarianceSlopes => _lanes.Span.Slice(3 * dimension, dimension);

    /// <summary>Fills the arrays and returns Q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Measure(StatisticsBlock seen, GaussianLanes noisy)
    {
        Span<Lane> meanWeights = MeanWeights, meanSlopes = MeanSlopes;
        Span<Lane> varianceWeights = VarianceWeights, varianceSlopes = VarianceSlopes;
        Span<Lane> means = noisy.Mean, variances = noisy.Variance, averages = seen.Frames.Mean, scatters = seen.Frames.Variance;
        Lane misfit = default;
        for (int i = 0; i < meanWeights.Length; i++)
        {
            Lane precision = Lane.One / variances[i], error = averages[i] - means[i];
            Lane spread = (scatters[i] + error * error) * precision, weight = seen.Count * precision;
            misfit += spread - Lanes.Log(precision);
            meanWeights[i] = weight;
            meanSlopes[i] = weight * error;
            varianceWeights[i] = weight * precision * 0.5f;
            varianceSlopes[i] = weight * (spread - Lane.One) * 0.5f;
        }

        return -0.5 * Vector512.Sum(misfit * seen.Count);
    }
}
