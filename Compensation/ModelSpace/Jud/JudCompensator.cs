using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.ModelSpace.Classes;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.Jud;

/// <summary>
/// Expands the series for a few classes of Gaussians only. With g the diagonal of a class's dy/dx, each member becomes
/// mu_y = g mu_x + (class mu_y - g class mu_x) and v_y = g^2 v_x + (class v_y - g^2 class v_x).
/// </summary>
internal sealed class JudCompensator : VtsCompensator
{
    private readonly MixtureSet _clean;
    private readonly GaussianClusters _classes;
    private readonly GaussianLanes[] _classBlocks;

    public JudCompensator(AcousticModel hmms, FrontEndOptions frontEnd, VtsSettings settings, int classes)
        : base(hmms, frontEnd, settings)
    {
        (_clean, _classes) = (hmms.Mixtures, new(hmms, classes));
        _classBlocks = GaussianLanes.Split(_classes.Gmm);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion)
    {
        int width = _clean.Dimension;
        float[] means = GC.AllocateUninitializedArray<float>(_clean.Means.Length);
        float[] variances = GC.AllocateUninitializedArray<float>(means.Length);
        Lane[] lanes = new Lane[3 * width];
        float[] rows = new float[lanes.Length * Columns.Height];
        for (int block = 0, first = 0; block < _classBlocks.Length; block++, first += Columns.Height)
        {
            expansion.Expand(_classBlocks[block], noise);
            ClassTerms(_classBlocks[block], expansion, lanes);
            Columns.ToRows(GaussianLanes.Floats(lanes), Columns.Height, lanes.Length, lanes.Length, rows);
            for (int index = first; index < Math.Min(first + Columns.Height, _classes.Count); index++)
            {
                ReadOnlySpan<float> terms = rows.AsSpan((index - first) * lanes.Length, lanes.Length);
                foreach (int member in _classes.MembersOf(index))
                {
                    Span<float> mean = means.AsSpan(member * width, width), variance = variances.AsSpan(member * width, width);
                    Follow(_clean.Mean(member), _clean.Variance(member), terms, mean, variance);
                }
            }
        }

        return _clean.With(means, variances);
    }

    /// <summary>The noise is re-estimated on the classes too.</summary>
    protected override SeenBlock[] Seen(Alignment alignment, Acoustics noisy) =>
        SeenGaussians.Along(alignment, noisy, _classes.Gmm, _classes.ClassOf);

    // The last vector overlaps the one before it, which costs less than finishing one number at a time.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Follow(
        ReadOnlySpan<float> mean,
        ReadOnlySpan<float> variance,
        ReadOnlySpan<float> terms,
        Span<float> newMean,
        Span<float> newVariance)
    {
        int width = mean.Length, step = Vector<float>.Count;
        for (int i = 0; i < width && width < step; i++)
        {
            newMean[i] = terms[i] * mean[i] + terms[width + i];
            newVariance[i] = terms[i] * terms[i] * variance[i] + terms[2 * width + i];
        }

        for (int start = 0; start < width && width >= step; start += step)
        {
            int i = Math.Min(start, width - step);
            Vector<float> gain = new(terms[i..]), meanShift = new(terms[(width + i)..]), spread = new(terms[(2 * width + i)..]);
            (gain * new Vector<float>(mean[i..]) + meanShift).CopyTo(newMean[i..]);
            (gain * gain * new Vector<float>(variance[i..]) + spread).CopyTo(newVariance[i..]);
        }
    }

    /// <summary>Writes g, then what is added to the means, then what is added to the variances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ClassTerms(GaussianLanes clean, TaylorExpansion expansion, Lane[] terms)
    {
        int width = _clean.Dimension, statics = Geometry.Statics;
        for (int i = 0; i < width; i++)
        {
            Lane gain = terms[i] = Lane.One - expansion.NoiseJacobian[i % statics * (statics + 1)];
            terms[width + i] = expansion.Noisy.Mean[i] - gain * clean.Mean[i];
            terms[2 * width + i] =
                Vector512.MaxNative(expansion.Noisy.Variance[i] - gain * gain * clean.Variance[i], Vector512.Create(1e-6f));
        }
    }
}
