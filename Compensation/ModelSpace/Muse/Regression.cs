using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// What a path has learned of eight statics: the Kalman filter for y - mu = bias + scale (mu - pivot) + e, with e ~ N(0, v).
/// </summary>
/// <remarks>
/// The pivot is the mean of the mu seen so far, weighted by 1 / v. There the errors of bias and scale are independent, so two
/// variances stand for the 2 x 2 covariance, and no update subtracts one from another. With no variance of the scale, this is
/// the paper's equalizer: bias = sum((y - mu) / v) / sum(1 / v).
/// </remarks>
internal struct Regression
{
    /// <summary>Stands for an infinite variance: any other vanishes beside it, and their product is still finite.</summary>
    public const float MostVariance = 1e15f;

    public Eight Bias, BiasVariance, Scale, ScaleVariance, Pivot;

    /// <summary>What the path expects y - mu to be, for a Gaussian of this mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Eight OffsetAt(Eight mean) => Bias + Scale * (mean - Pivot);

    /// <summary>The squared error of a frame under a Gaussian, over its variance.</summary>
    /// <param name="frame">y.</param>
    /// <param name="mean">mu.</param>
    /// <param name="variance">v.</param>
    /// <param name="uncertainty">1 to add the variance of the path's own estimates to v, or 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Eight Misfit(Eight frame, Eight mean, Eight variance, Eight uncertainty)
    {
        Eight lever = mean - Pivot, error = frame - Bias - mean - Scale * lever;
        return error * error / (variance + uncertainty * (BiasVariance + ScaleVariance * lever * lever));
    }

    /// <summary>Learns from one sight of y - mu, and returns its misfit. A negative precision takes a sight back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eight Learn(Eight offset, Eight mean, Eight precision)
    {
        Eight lever = mean - Pivot, error = offset - Bias - Scale * lever;
        Eight biasPrecision = precision * Shrink(ref BiasVariance, precision);
        Eight errorPrecision = biasPrecision * Shrink(ref ScaleVariance, biasPrecision * lever * lever);
        Scale += ScaleVariance * biasPrecision * lever * error;
        Bias += BiasVariance * precision * (offset - Bias);
        Pivot += BiasVariance * precision * lever;
        return errorPrecision * error * error;
    }

    /// <summary>Adds a precision to that of a variance, and returns the factor by which the variance changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Eight Shrink(ref Eight variance, Eight precision)
    {
        // Rounding must not let a sight that is taken back leave a negative precision.
        Eight factor = Eight.One / Vector256.MaxNative(Eight.One + precision * variance, Vector256.Create(1e-3f));
        variance = Vector256.MinNative(variance * factor, Vector256.Create(MostVariance));
        return factor;
    }
}
