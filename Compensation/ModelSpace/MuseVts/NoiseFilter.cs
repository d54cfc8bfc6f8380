using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>
/// One path's extended Kalman filter. Its state is the mean n of the noise, which drifts, and the channel h, which does not.
/// It sees y = mu_y(n, h) + e, with Jacobians F = dy/dn and G = dy/dh = I - F. Every covariance is kept diagonal.
/// </summary>
internal struct NoiseFilter
{
    // One frame counts as no more than this many times the noise's variance, since it may be a word that the path has missed.
    private const float MostSurprise = 10;

    /// <summary>n, and the variance P_n of its error.</summary>
    public Lane Noise, NoiseError;

    /// <summary>h, and the variance P_h of its error.</summary>
    public Lane Channel, ChannelError;

    /// <summary>The variance v_n of the noise about its mean.</summary>
    public Streams Variance;

    public readonly void CopyTo(NoiseModel model)
    {
        int statics = model.Mean.Length;
        GaussianLanes.Floats([Noise])[..statics].CopyTo(model.Mean);
        GaussianLanes.Floats([Channel])[..statics].CopyTo(model.Channel);
        for (int first = 0; first < model.Variance.Length; first += statics)
        {
            GaussianLanes.Floats([Variance[first / statics]])[..statics].CopyTo(model.Variance.AsSpan(first));
        }
    }

    /// <summary>
    /// The innovation r = y - mu_y, and its variance S = v_y + F^2 P_n + G^2 P_h. The diagonal of F carries the Gaussian
    /// over the short way from the point where it was expanded to this filter's estimates.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Predict(in Streams frame, in NoisyGaussian gaussian, in NoiseFilter point, Innovation innovation)
    {
        Lane f = gaussian.Share, g = Lane.One - f;
        for (int k = 0; k < innovation.StreamCount; k++)
        {
            innovation.Error[k] = frame[k] - gaussian.Mean[k];
            innovation.Variance[k] = gaussian.Variance[k] + f * f * (Variance[k] - point.Variance[k]);
        }

        innovation.Error[0] -= f * (Noise - point.Noise) + g * (Channel - point.Channel);
        innovation.Variance[0] += f * f * NoiseError + g * g * ChannelError;
    }

    /// <summary>The Kalman step: n += P_n F' r / S and P_n -= P_n^2 diag(F' F / S), and the same for h with G.</summary>
    /// <remarks>
    /// S allows for P only through the diagonal of F. What the rest of F tells divides the step, as in the information form of
    /// the filter. Without that it would overshoot where the noise masks only some bands.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correct(Innovation innovation, in NoisyGaussian gaussian, int statics)
    {
        Lane precision = Lane.One / innovation.Variance[0], weighted = innovation.Error[0] * precision;
        ReadOnlySpan<float> precisions = GaussianLanes.Floats([precision]), errors = GaussianLanes.Floats([weighted]);
        Lane gradient = default, information = default;
        for (int i = 0; i < statics; i++)
        {
            Lane row = gaussian.Jacobian[i];
            gradient += row * errors[i];
            information += row * row * precisions[i];
        }

        Lane f = gaussian.Share, g = Lane.One - f, offDiagonal = information - f * f * precision;
        Move(ref Noise, ref NoiseError, gradient, f * f * precision, offDiagonal);
        Move(ref Channel, ref ChannelError, weighted - gradient, g * g * precision, offDiagonal);
    }

    /// <summary>A step of on-line EM: v_n += rate v_n^2 F^2 (r^2 / S - 1) / S. In a pause it moves v_n towards r^2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FollowVariance(Innovation innovation, in NoisyGaussian gaussian, float rate)
    {
        Lane squaredShare = gaussian.Share * gaussian.Share, most = Vector512.Create(MostSurprise);
        for (int k = 0; k < innovation.StreamCount; k++)
        {
            Lane precision = Lane.One / innovation.Variance[k], error = innovation.Error[k];
            Lane step = Variance[k] * squaredShare * precision * (error * error * precision - Lane.One);
            Lane moved = Variance[k] + Variance[k] * Vector512.MinNative(step, most) * rate;
            Variance[k] = Vector512.MaxNative(moved, Vector512.Create(NoiseModel.LeastVariance));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Move(ref Lane mean, ref Lane error, in Lane gradient, in Lane diagonal, in Lane offDiagonal)
    {
        Lane gain = error / (Lane.One + error * offDiagonal);
        mean += gain * gradient;
        error = gain * (Lane.One - error * diagonal);
    }
}

/// <summary>How a frame differs from what one path expects of one Gaussian. Spare lanes hold 0, with a variance of 1.</summary>
internal sealed class Innovation(int streamCount)
{
    public Streams Error, Variance;

    public int StreamCount => streamCount;

    /// <summary>The sum of r^2 / S + ln S over the features.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Cost()
    {
        Lane squares = default, product = Lane.One;
        for (int k = 0; k < streamCount; k++)
        {
            squares += Error[k] * Error[k] / Variance[k];
            product *= Variance[k];
        }

        return Vector512.Sum(squares + Lanes.Log(product));
    }
}
