using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Decoding.Search;

/// <summary>Limits the number of tokens, by raising the threshold (Steinbiss, Tran and Ney 1994).</summary>
internal static class HistogramPruning
{
    private const int Bins = 256;

    /// <summary>
    /// The lowest edge of a bin that at most so many scores pass, or else the beam's threshold. The best bin always passes.
    /// </summary>
    /// <remarks>Bisection counts eight times, which vectors do far sooner than one loop could fill the bins.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Threshold(ReadOnlySpan<float> scores, float best, float threshold, int most)
    {
        if (CountAbove(scores, threshold) <= most)
        {
            return threshold;
        }

        float width = Math.Max(best - LeastAbove(scores, threshold, best), 1) / Bins;
        int low = 1, high = Bins;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = CountAbove(scores, best - middle * width) <= most ? (middle, high) : (low, middle - 1);
        }

        return Math.Max(threshold, best - low * width);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountAbove(ReadOnlySpan<float> scores, float threshold)
    {
        // A comparison that holds gives -1.
        Vector<int> counts = default;
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(scores))
        {
            counts -= Vector.GreaterThan(some, new(threshold));
        }

        int count = Vector.Sum(counts);
        foreach (float score in scores[^(scores.Length % Vector<float>.Count)..])
        {
            count += score > threshold ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float LeastAbove(ReadOnlySpan<float> scores, float threshold, float best)
    {
        Vector<float> least = new(best);
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(scores))
        {
            least = Vector.MinNative(least, Vector.ConditionalSelect(Vector.GreaterThan(some, new(threshold)), some, new(best)));
        }

        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            best = Math.Min(best, least[lane]);
        }

        foreach (float score in scores[^(scores.Length % Vector<float>.Count)..])
        {
            best = score > threshold ? Math.Min(best, score) : best;
        }

        return best;
    }
}
