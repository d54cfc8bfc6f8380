using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace AsrEngine.Data.Models;

/// <summary>Gaussians as scoring reads them: ln(weight N(x)) = constant - sum_i (scale_i x_i + shift_i)^2.</summary>
/// <param name="values">Where they lie.</param>
/// <param name="count">How many there are.</param>
/// <param name="width">Their dimension.</param>
internal readonly ref struct StandardizedGaussians(Span<float> values, int count, int width)
{
    private readonly Span<float> _values = values;

    /// <summary>The number of the first in its set.</summary>
    public int First { get; init; }

    public int Width => width;

    /// <summary>A row per Gaussian.</summary>
    public Span<float> Scales => _values[..(count * width)];

    /// <summary>A row per Gaussian.</summary>
    public Span<float> Shifts => _values.Slice(count * width, count * width);

    public Span<float> Constants => _values.Slice(2 * count * width, count);

    /// <summary>The room that they take.</summary>
    public static int Length(int count, int width) => count * (2 * width + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(ReadOnlySpan<float> weights, ReadOnlySpan<float> means, ReadOnlySpan<float> variances)
    {
        Span<float> scales = Scales, shifts = Shifts, constants = Constants;
        int i = 0;
        for (; i + Vector<float>.Count <= scales.Length; i += Vector<float>.Count)
        {
            Vector<float> scale = Vector.SquareRoot(new Vector<float>(0.5f) / new Vector<float>(variances[i..]));
            scale.CopyTo(scales[i..]);
            (-scale * new Vector<float>(means[i..])).CopyTo(shifts[i..]);
        }

        for (; i < scales.Length; i++)
        {
            scales[i] = MathF.Sqrt(0.5f / variances[i]);
            shifts[i] = -scales[i] * means[i];
        }

        // Each dimension's density peaks at scale / sqrt(pi).
        for (int gaussian = 0; gaussian < constants.Length; gaussian++)
        {
            double logPeak = LogProduct(Math.Max(weights[gaussian], 1e-30), scales.Slice(gaussian * width, width));
            constants[gaussian] = (float)(logPeak - width * Math.Log(Math.PI) / 2);
        }
    }

    /// <summary>Asks for them all at once, where a kernel would wait for one cache line after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch()
    {
        const int FloatsInLine = 16;
        fixed (float* start = _values)
        {
            for (int i = 0, length = Length(count, width); Sse.IsSupported && i < length; i += FloatsInLine)
            {
                Sse.Prefetch0(start + i);
            }
        }
    }

    // Multiplies, and takes a log only when the product nears the ends of a double's range.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LogProduct(double product, ReadOnlySpan<float> factors)
    {
        double log = 0;
        for (; factors.Length >= 4; factors = factors[4..])
        {
            product *= (double)factors[0] * factors[1] * ((double)factors[2] * factors[3]);
            if (product is < 1e-150 or > 1e150)
            {
                (log, product) = (log + Math.Log(product), 1);
            }
        }

        foreach (float factor in factors)
        {
            product *= factor;
        }

        return log + Math.Log(product);
    }
}
