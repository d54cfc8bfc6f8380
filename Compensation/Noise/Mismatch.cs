using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// The one mismatch function: how noise n changes speech x in a log mel band. In logs of power, with u = n - x,
/// y = x + ln(1 + e^u + 2 phase e^(u/2)).
/// </summary>
/// <param name="Spectrum">What the bands add up. Logs of magnitudes are half the logs of power.</param>
/// <param name="Phase">Above -1. With 0 the powers of speech and noise add, and with 1 their magnitudes do.</param>
internal readonly record struct Mismatch(SpectrumKind Spectrum, float Phase)
{
    /// <summary>The factor that turns the front end's logs into logs of power.</summary>
    public float Exponent => Spectrum == SpectrumKind.Magnitude ? 2 : 1;

    /// <summary>For 16 values of u = n - x: y - x, the noise's share dy/dn, and the curvature d2y/dn2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (Lane Offset, Lane Share, Lane Curvature) At(Lane u)
    {
        // The function is symmetric in x and n, so work from the louder of the two, where nothing overflows.
        Lane one = Lane.One, root = Lanes.Exp(Vector512.MaxNative(Vector512.Abs(u) * (-Exponent / 2), Vector512.Create(-30f)));
        Lane ratio = root * root, cross = root * Phase, inverse = one / (one + ratio + cross + cross);
        Lane quieterShare = (ratio + cross) * inverse;
        return (
            Vector512.MaxNative(u, Lane.Zero) - Lanes.Log(inverse) * (1 / Exponent),
            Vector512.ConditionalSelect(Vector512.GreaterThan(u, Lane.Zero), one - quieterShare, quieterShare),
            ((ratio + cross * 0.5f) * inverse - quieterShare * quieterShare) * Exponent);
    }
}
