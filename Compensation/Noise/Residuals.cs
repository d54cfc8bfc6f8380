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
    /// <summary>N / v.</summary>
    public Lane[] MeanWeights { get; } = new Lane[dimension];

    /// <summary>dQ/dmean = r / v.</summary>
    public Lane[] MeanSlopes { get; } = new Lane[dimension];

    /// <summary>N / (2 v^2).</summary>
    public Lane[] VarianceWeights { get; } = new Lane[dimension];

    /// <summary>dQ/dv = (s / v^2 - N / v) / 2.</summary>
    public Lane[] VarianceSlopes { get; } = new Lane[dimension];

    /// <summary>Fills the arrays and returns Q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Measure(SeenBlock seen, GaussianLanes noisy)
    {
        Lane misfit = default;
        for (int i = 0; i < MeanWeights.Length; i++)
        {
            Lane precision = Lane.One / noisy.Variance[i], error = seen.Frames.Mean[i] - noisy.Mean[i];
            Lane spread = (seen.Frames.Variance[i] + error * error) * precision, weight = seen.Count * precision;
            misfit += spread - Lanes.Log(precision);
            MeanWeights[i] = weight;
            MeanSlopes[i] = weight * error;
            VarianceWeights[i] = weight * precision * 0.5f;
            VarianceSlopes[i] = weight * (spread - Lane.One) * 0.5f;
        }

        return -0.5 * Vector512.Sum(misfit * seen.Count);
    }
}
