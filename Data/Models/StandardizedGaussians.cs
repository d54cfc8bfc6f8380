using System.Numerics;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Models;

/// <summary>Gaussians as scoring reads them: ln(weight N(x)) = constant - sum_i (scale_i x_i + shift_i)^2.</summary>
internal sealed class StandardizedGaussians
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StandardizedGaussians(MixtureSet mixtures)
    {
        ReadOnlySpan<float> means = mixtures.Means, variances = mixtures.Variances;
        float[] scales = Scales = GC.AllocateUninitializedArray<float>(means.Length);
        float[] shifts = Shifts = GC.AllocateUninitializedArray<float>(means.Length);
        int i = 0;
        for (; i + Vector<float>.Count <= means.Length; i += Vector<float>.Count)
        {
            Vector<float> scale = Vector.SquareRoot(new Vector<float>(0.5f) / new Vector<float>(variances[i..]));
            scale.CopyTo(scales, i);
            (-scale * new Vector<float>(means[i..])).CopyTo(shifts, i);
        }

        for (; i < means.Length; i++)
        {
            scales[i] = MathF.Sqrt(0.5f / variances[i]);
            shifts[i] = -scales[i] * means[i];
        }

        // Each dimension's density peaks at scale / sqrt(pi).
        Constants = new float[mixtures.GaussianCount];
        for (int gaussian = 0, width = mixtures.Dimension; gaussian < Constants.Length; gaussian++)
        {
            double logPeak = LogProduct(Math.Max(mixtures.Weights[gaussian], 1e-30), scales.AsSpan(gaussian * width, width));
            Constants[gaussian] = (float)(logPeak - width * Math.Log(Math.PI) / 2);
        }
    }

    /// <summary>A row per Gaussian.</summary>
    public float[] Scales { get; }

    /// <summary>A row per Gaussian.</summary>
    public float[] Shifts { get; }

    public float[] Constants { get; }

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
