using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// The level of four wide bands in each block of 10 ms, in decibels under full scale. Every recording is measured so before the
/// front end sees it, which is why this is a filter for each band and not a spectrum.
/// </summary>
internal sealed class BandLevels
{
    public const int BlocksPerSecond = 100;

    /// <summary>About the level of white noise that moves 16-bit audio by one step.</summary>
    public const float LeastStep = -98;

    private const float Lowest = LeastStep - 12;
    private const double Quality = 1.5;

    private static readonly double[] CentresHertz = [300, 700, 1500, 3000];

    private BandLevels(float[][] bands, int rate) => (Bands, Rate) = (bands, rate);

    /// <summary>For each band, the level of each block.</summary>
    public float[][] Bands { get; }

    public int Rate { get; }

    public int BlockSamples => Rate / BlocksPerSecond;

    public int Count => Bands[0].Length;

    /// <summary>The bands of one block.</summary>
    public Vector128<float> this[int block] =>
        Vector128.Create(Bands[0][block], Bands[1][block], Bands[2][block], Bands[3][block]);

    public static int Blocks(double seconds) => (int)Math.Round(seconds * BlocksPerSecond);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static BandLevels Of(ReadOnlySpan<float> samples, int rate)
    {
        int block = rate / BlocksPerSecond;
        float[][] bands = new float[CentresHertz.Length][];
        foreach (ref float[] band in bands.AsSpan())
        {
            band = new float[samples.Length / block];
        }

        // A band-pass in each lane: y[n] = gain (x[n] - x[n-2]) + first y[n-1] + second y[n-2].
        var (gain, first, second) = BandPasses(rate);
        Vector128<float> last = default, beforeLast = default;
        float previous = samples.IsEmpty ? 0 : samples[0], beforePrevious = previous;
        for (int t = 0; t < bands[0].Length; t++)
        {
            Vector128<float> energy = default;
            foreach (float sample in samples.Slice(t * block, block))
            {
                // The last term keeps the filters from decaying into subnormal numbers, which are slow.
                Vector128<float> next = gain * (sample - beforePrevious + 1e-12f) + second * beforeLast + first * last;
                (beforeLast, last, beforePrevious, previous) = (last, next, previous, sample);
                energy += next * next;
            }

            for (int band = 0; band < bands.Length; band++)
            {
                bands[band][t] = Math.Max(Lowest, 10 * MathF.Log10(energy[band] / block));
            }
        }

        return new(bands, rate);
    }

    /// <summary>For each place, the least of the next <paramref name="width"/> values, or of those that are left.</summary>
    public static float[] MinimaAhead(ReadOnlySpan<float> values, int width)
    {
        float[] minima = [.. values], shifted = new float[values.Length];
        for (int covered = 1; covered < Math.Min(width, minima.Length);)
        {
            int shift = Math.Min(covered, width - covered);
            minima.AsSpan(shift).CopyTo(shifted);
            TensorPrimitives.Min(minima.AsSpan(..^shift), shifted.AsSpan(..^shift), minima.AsSpan(..^shift));
            covered += shift;
        }

        return minima;
    }

    /// <summary>For each place, the greatest of the values within <paramref name="reach"/> places of it.</summary>
    public static float[] MaximaAround(ReadOnlySpan<float> values, int reach)
    {
        float[] negated = new float[reach + values.Length];
        negated.AsSpan(0, reach).Fill(float.PositiveInfinity);
        TensorPrimitives.Negate(values, negated.AsSpan(reach));
        float[] maxima = MinimaAhead(negated, 2 * reach + 1)[..values.Length];
        TensorPrimitives.Negate(maxima, maxima);
        return maxima;
    }

    /// <summary>The mean of the bands, for each block.</summary>
    public float[] Overall()
    {
        float[] overall = new float[Count];
        foreach (float[] band in Bands)
        {
            TensorPrimitives.Add(overall, band, overall);
        }

        TensorPrimitives.Divide(overall, Bands.Length, overall);
        return overall;
    }

    /// <summary>Each level as the mean of those within <paramref name="reach"/> blocks.</summary>
    public BandLevels Smoothed(int reach) => new(Array.ConvertAll(Bands, band => Smooth(band, reach)), Rate);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Smooth(float[] values, int reach)
    {
        float[] means = new float[values.Length];
        double sum = 0;
        for (int t = -reach; t < values.Length; t++)
        {
            sum += (t + reach < values.Length ? values[t + reach] : 0) - (t > reach ? values[t - reach - 1] : 0);
            if (t >= 0)
            {
                means[t] = (float)(sum / (Math.Min(t + reach + 1, values.Length) - Math.Max(t - reach, 0)));
            }
        }

        return means;
    }

    private static (Vector128<float> Gain, Vector128<float> First, Vector128<float> Second) BandPasses(int rate)
    {
        Vector128<float> gain = default, first = default, second = default;
        foreach (var (lane, hertz) in CentresHertz.Index())
        {
            double angle = Math.Tau * Math.Min(hertz / rate, 0.4), alpha = Math.Sin(angle) / (2 * Quality);
            gain = gain.WithElement(lane, (float)(alpha / (1 + alpha)));
            first = first.WithElement(lane, (float)(2 * Math.Cos(angle) / (1 + alpha)));
            second = second.WithElement(lane, (float)((alpha - 1) / (1 + alpha)));
        }

        return (gain, first, second);
    }
}
