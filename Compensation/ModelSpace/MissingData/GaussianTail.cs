using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>The mass of a Gaussian beyond w sqrt(2) deviations, as exp(-w^2) times a factor that never underflows.</summary>
internal static class GaussianTail
{
    /// <summary>
    /// exp(w^2) erfc(w) / 2 for w of 0 and up. A polynomial in 1 / (1 + p w), fitted to a relative error of 2e-5.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Scaled<T>(T w)
        where T : struct, ILanes<T>
    {
        T t = T.All(1) / T.MultiplyAdd(w, T.All(0.46f), T.All(1));
        T series = T.MultiplyAdd(t, T.All(-0.063222169f), T.All(0.12096711f));
        series = T.MultiplyAdd(series, t, T.All(0.062706521f));
        series = T.MultiplyAdd(series, t, T.All(0.12025618f));
        series = T.MultiplyAdd(series, t, T.All(0.12951940f));
        return T.MultiplyAdd(series, t, T.All(0.12976576f)) * t;
    }

    public static float Scaled(float w)
    {
        Span<float> lanes = stackalloc float[Lanes128.Count];
        Scaled(Lanes128.All(w)).Store(ref lanes[0]);
        return lanes[0];
    }
}
