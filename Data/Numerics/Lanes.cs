using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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

    /// <summary>Reads without a bounds check.</summary>
    static abstract TSelf Load(ref readonly float source, nint offset = 0);

    /// <summary>a b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Min(TSelf a, TSelf b);

    /// <summary>In each lane, test &lt; 0 ? then : otherwise.</summary>
    static abstract TSelf WhereNegative(TSelf test, TSelf then, TSelf otherwise);

    static abstract TSelf Sqrt(TSelf a);

    static abstract TSelf Log(TSelf a);

    /// <summary>Moves the low bits of each lane into its exponent field.</summary>
    static abstract TSelf LowBitsToExponent(TSelf a);

    /// <summary>Writes without a bounds check.</summary>
    void Store(ref float destination, nint offset = 0);
}

internal static class Lanes
{
    /// <summary>The widest vector, in floats, that this processor runs at full speed.</summary>
    public static int Widest => Vector512.IsHardwareAccelerated ? 16 : Vector256.IsHardwareAccelerated ? 8 : 4;

    /// <summary>e^x for x below 88, to a relative error of 1e-5. Anything under -80 counts as -80.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T>
    {
        // e^x = 2^n e^r. Adding 1.5 * 2^23 rounds x / ln 2 to n and leaves n + 127 in the low bits.
        const float Rounder = 12582912f + 127;
        x = T.Max(x, T.All(-80));
        T rounded = T.MultiplyAdd(x, T.All(1.442695041f), T.All(Rounder));
        T r = T.MultiplyAdd(rounded - T.All(Rounder), T.All(-0.6931471806f), x);
        T series = T.MultiplyAdd(r, T.All(1f / 120), T.All(1f / 24));
        series = T.MultiplyAdd(series, r, T.All(1f / 6));
        series = T.MultiplyAdd(series, r, T.All(0.5f));
        series = T.MultiplyAdd(series, r, T.All(1));
        return T.MultiplyAdd(series, r, T.All(1)) * T.LowBitsToExponent(rounded);
    }
}
