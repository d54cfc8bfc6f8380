using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Training.Mixtures;

/// <summary>
/// The sufficient statistics of a diagonal Gaussian, as one row of doubles: the count, the sums, the sums of squares.
/// </summary>
internal static class Moments
{
    public static int Length(int dimension) => 1 + 2 * dimension;

    public static int Dimension(ReadOnlySpan<double> moments) => moments.Length / 2;

    /// <summary>Writes the moments of one frame: 1, x, x squared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfFrame(ReadOnlySpan<float> frame, Span<double> moments)
    {
        moments[0] = 1;
        Span<double> values = moments.Slice(1, frame.Length), squares = moments.Slice(1 + frame.Length, frame.Length);
        int i = 0;
        for (int half = Vector<double>.Count; i + 2 * half <= frame.Length; i += 2 * half)
        {
            Vector.Widen(new Vector<float>(frame[i..]), out Vector<double> low, out Vector<double> high);
            low.CopyTo(values[i..]);
            high.CopyTo(values[(i + half)..]);
            (low * low).CopyTo(squares[i..]);
            (high * high).CopyTo(squares[(i + half)..]);
        }

        for (; i < frame.Length; i++)
        {
            (values[i], squares[i]) = (frame[i], (double)frame[i] * frame[i]);
        }
    }

    /// <summary>What one frame drawn from a Gaussian has on average.</summary>
    public static double[] OfGaussian(ReadOnlySpan<float> mean, ReadOnlySpan<float> variance)
    {
        double[] moments = new double[Length(mean.Length)];
        OfFrame(mean, moments);
        for (int i = 0; i < mean.Length; i++)
        {
            moments[1 + mean.Length + i] += variance[i];
        }

        return moments;
    }

    /// <summary>total += weight * moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> total, ReadOnlySpan<double> moments, double weight = 1)
    {
        total = total[..moments.Length];
        ReadOnlySpan<Vector<double>> source = MemoryMarshal.Cast<double, Vector<double>>(moments);
        Span<Vector<double>> target = MemoryMarshal.Cast<double, Vector<double>>(total)[..source.Length];
        Vector<double> weights = new(weight);
        for (int i = 0; i < source.Length; i++)
        {
            target[i] = Vector.MultiplyAddEstimate(source[i], weights, target[i]);
        }

        for (int i = source.Length * Vector<double>.Count; i < moments.Length; i++)
        {
            total[i] += weight * moments[i];
        }
    }

    /// <summary>The sum of one or more rows.</summary>
    public static double[] Sum(IEnumerable<double[]> rows)
    {
        double[]? total = null;
        foreach (double[] row in rows)
        {
            Add(total ??= new double[row.Length], row);
        }

        return total ?? throw new ArgumentException("There are no rows.", nameof(rows));
    }

    /// <summary>The log-likelihood of the frames under the best Gaussian whose variances are no less than the floors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LogLikelihood(ReadOnlySpan<double> moments, ReadOnlySpan<float> floors)
    {
        double cost = 0;
        for (int i = 0; i < floors.Length; i++)
        {
            double variance = Variance(moments, i), floored = Math.Max(variance, floors[i]);
            cost += Math.Log(Math.Tau * floored) + variance / floored;
        }

        return -moments[0] * cost / 2;
    }

    public static double Mean(ReadOnlySpan<double> moments, int i) => moments[1 + i] / moments[0];

    public static double Variance(ReadOnlySpan<double> moments, int i) =>
        moments[1 + Dimension(moments) + i] / moments[0] - Mean(moments, i) * Mean(moments, i);

    /// <summary>A share of each variance, and never zero, not even for a constant feature.</summary>
    public static float[] Floors(double[] moments, double share) =>
        [.. Enumerable.Range(0, Dimension(moments)).Select(i => (float)Math.Max(share * Variance(moments, i), 1e-6))];
}
