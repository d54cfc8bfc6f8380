using System.Diagnostics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>What the processor can do with nothing but multiply-adds, as the yardstick of a kernel.</summary>
internal static class Peak
{
    private const int Repeats = 1000, PeakSteps = 300_000, PeakChains = 12;

    /// <summary>The peak in GFLOP/s, and the seconds that each piece of work takes in the same run.</summary>
    public static (double Rate, double[] Seconds) Beside(Action[] works)
    {
        Func<float> bare =
            Lanes.Widest switch { 16 => MultiplyAdds<Lanes512>, 8 => MultiplyAdds<Lanes256>, _ => MultiplyAdds<Lanes128> };
        double[] seconds = Best([() => bare(), .. works]);
        return (2.0 * PeakSteps * PeakChains * Lanes.Widest / seconds[0] / 1e9, seconds[1..]);
    }

    // Another machine may share the core. Short turns give each piece of work the same chance to have it alone.
    private static double[] Best(Action[] works)
    {
        double[] best = [.. works.Select(_ => double.MaxValue)];
        for (int turn = 0; turn < Repeats * works.Length; turn++)
        {
            long start = Stopwatch.GetTimestamp();
            works[turn % works.Length]();
            best[turn % works.Length] = Math.Min(best[turn % works.Length], Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static float MultiplyAdds<T>()
        where T : struct, ILanes<T>
    {
        T factor = T.All(0.999f), step = T.All(0.001f);
        T a = T.All(1), b = T.All(2), c = T.All(3), d = T.All(4), e = T.All(5), f = T.All(6);
        T g = T.All(7), h = T.All(8), i = T.All(9), j = T.All(10), k = T.All(11), l = T.All(12);
        for (int n = 0; n < PeakSteps; n++)
        {
            a = T.MultiplyAdd(a, factor, step);
            b = T.MultiplyAdd(b, factor, step);
            c = T.MultiplyAdd(c, factor, step);
            d = T.MultiplyAdd(d, factor, step);
            e = T.MultiplyAdd(e, factor, step);
            f = T.MultiplyAdd(f, factor, step);
            g = T.MultiplyAdd(g, factor, step);
            h = T.MultiplyAdd(h, factor, step);
            i = T.MultiplyAdd(i, factor, step);
            j = T.MultiplyAdd(j, factor, step);
            k = T.MultiplyAdd(k, factor, step);
            l = T.MultiplyAdd(l, factor, step);
        }

        float[] total = new float[T.Count];
        (a + b + c + d + e + f + g + h + i + j + k + l).Store(ref total[0]);
        return total[0];
    }
}
