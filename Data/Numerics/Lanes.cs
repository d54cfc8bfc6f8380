using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace AsrEngine.Data.Numerics;

/// <summary>A hardware vector of floats. A kernel written against it is compiled once for each width.</summary>
internal interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf All(float value);

    /// <summary>Fills every lane straight from memory, in one instruction and without a bounds check.</summary>
    static abstract TSelf Broadcast(ref float source, nint offset);

    /// <summary>Reads without a bounds check.</summary>
    static abstract TSelf Load(ref readonly float source, nint offset = 0);

    /// <summary>a b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>sum += a b. Written with <see cref="MultiplyAdd"/>, a running sum costs the compiler a copy each time.</summary>
    static abstract void AddProduct(ref TSelf sum, TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Min(TSelf a, TSelf b);

    /// <summary>In each lane, test &lt; 0 ? then : otherwise. A test of minus zero may go either way.</summary>
    static abstract TSelf WhereNegative(TSelf test, TSelf then, TSelf otherwise);

    static abstract TSelf Sqrt(TSelf a);

    /// <summary>Splits positive numbers into m 2^exponent, and returns m, which lies within a factor of sqrt 2 of 1.</summary>
    static abstract TSelf Mantissa(TSelf a, out TSelf exponent);

    /// <summary>The natural log of positive numbers, to about 1e-7.</summary>
    static abstract TSelf Log(TSelf a);

    /// <summary>Moves the low bits of each lane into its exponent field.</summary>
    static abstract TSelf LowBitsToExponent(TSelf a);

    /// <summary>Writes without a bounds check.</summary>
    void Store(ref float destination, nint offset = 0);
}

internal static class Lanes
{
    /// <summary>The widest vector, in floats, that this processor has.</summary>
    /// <remarks>The runtime shuns 512 bits on older Xeons, whose clock they slow. Our kernels gain even there.</remarks>
    public static int Widest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Avx512F.IsSupported ? 16 : Vector256.IsHardwareAccelerated ? 8 : 4;
    }

    /// <summary>
    /// The log of 16 positive numbers on any processor. It is faster than the runtime's, which also handles 0 and NaN.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Log(Vector512<float> x) => Avx512F.IsSupported
        ? Log(new Lanes512(x)).Value
        : Vector512.Create(Log(new Lanes256(x.GetLower())).Value, Log(new Lanes256(x.GetUpper())).Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Exp(Vector512<float> x) => Avx512F.IsSupported
        ? Exp(new Lanes512(x)).Value
        : Vector512.Create(Exp(new Lanes256(x.GetLower())).Value, Exp(new Lanes256(x.GetUpper())).Value);

    /// <summary>a b + c. Without AVX-512 the runtime's own form can end as a call for each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> MultiplyAdd(Vector512<float> a, Vector512<float> b, Vector512<float> c) => Avx512F.IsSupported
        ? Vector512.MultiplyAddEstimate(a, b, c)
        : Vector512.Create(
            Vector256.MultiplyAddEstimate(a.GetLower(), b.GetLower(), c.GetLower()),
            Vector256.MultiplyAddEstimate(a.GetUpper(), b.GetUpper(), c.GetUpper()));

    /// <summary>The bits of the float nearest to 1 / sqrt 2.</summary>
    public const int RootOfHalfBits = 0x3F3504F3;

    /// <summary>ln m = 2 atanh(s), with s = (m - 1) / (m + 1), whose series is short for m near 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log<T>(T x)
        where T : struct, ILanes<T>
    {
        T mantissa = T.Mantissa(x, out T exponent), s = (mantissa - T.All(1)) / (mantissa + T.All(1)), square = s * s;
        T series = T.MultiplyAdd(T.MultiplyAdd(square, T.All(2f / 7), T.All(2f / 5)), square, T.All(2f / 3));
        return T.MultiplyAdd(exponent, T.All(0.6931471806f), s * T.MultiplyAdd(series, square, T.All(2)));
    }

    /// <summary>e^x for x below 88, to a relative error of 1e-5. Anything under the least counts as that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x, float least = -80)
        where T : struct, ILanes<T>
    {
        // e^x = 2^n e^r. Adding 1.5 * 2^23 rounds x / ln 2 to n and leaves n + 127 in the low bits.
        const float Rounder = 12582912f + 127;
        x = T.Max(x, T.All(least));
        T rounded = T.MultiplyAdd(x, T.All(1.442695041f), T.All(Rounder));
        T r = T.MultiplyAdd(rounded - T.All(Rounder), T.All(-0.6931471806f), x);

        // The quartic through (0, 1) with the least relative error for r within ln 2 / 2 of 0.
        T series = T.MultiplyAdd(r, T.All(0.04151353f), T.All(0.16787714f));
        series = T.MultiplyAdd(series, r, T.All(0.50003026f));
        series = T.MultiplyAdd(series, r, T.All(0.99996671f));
        return T.MultiplyAdd(series, r, T.All(1)) * T.LowBitsToExponent(rounded);
    }
}
