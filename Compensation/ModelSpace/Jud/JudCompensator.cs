using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Compensation.ModelSpace.Classes;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;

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
        // How far noise masks a Gaussian depends on its statics alone.
        (_clean, _classes) = (hmms.Mixtures, new(hmms, classes, frontEnd.Statics));
        _classBlocks = GaussianLanes.Split(_classes.Gmm);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion)
    {
        int width = _clean.Dimension;
        var (gains, meanShifts, varianceShifts) = ClassTerms(noise, expansion);
        float[] means = GC.AllocateUninitializedArray<float>(_clean.Means.Length);
        float[] variances = GC.AllocateUninitializedArray<float>(means.Length);
        for (int gaussian = 0; gaussian < _clean.GaussianCount; gaussian++)
        {
            int own = gaussian * width, shared = _classes.ClassOf[gaussian] * width, i = 0;
            ReadOnlySpan<float> mean = _clean.Mean(gaussian), variance = _clean.Variance(gaussian);
            for (; i + Vector<float>.Count <= width; i += Vector<float>.Count)
            {
                Vector<float> gain = new(gains, shared + i);
                (gain * new Vector<float>(mean[i..]) + new Vector<float>(meanShifts, shared + i)).CopyTo(means, own + i);
                (gain * gain * new Vector<float>(variance[i..]) + new Vector<float>(varianceShifts, shared + i)).CopyTo(variances, own + i);
            }

            for (; i < width; i++)
            {
                float gain = gains[shared + i];
                means[own + i] = gain * mean[i] + meanShifts[shared + i];
                variances[own + i] = gain * gain * variance[i] + varianceShifts[shared + i];
            }
        }

        return _clean.With(means, variances);
    }

    /// <summary>The noise is re-estimated on the classes too.</summary>
    protected override SeenBlock[] Seen(Alignment alignment, Acoustics noisy) =>
        SeenGaussians.Along(alignment, noisy, _classes.Gmm, _classes.ClassOf);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float[] Gains, float[] MeanShifts, float[] VarianceShifts) ClassTerms(NoiseModel noise, TaylorExpansion expansion)
    {
        int width = _clean.Dimension, statics = Geometry.Statics;
        float[] gains = new float[_classes.Count * width], meanShifts = new float[gains.Length], varianceShifts = new float[gains.Length];
        for (int index = 0; index < _classes.Count; index++)
        {
            var (block, lane) = Math.DivRem(index, Columns.Height);
            GaussianLanes clean = _classBlocks[block], noisy = expansion.Noisy;
            if (lane == 0)
            {
                expansion.Expand(clean, noise);
            }

            for (int i = 0, at = index * width; i < width; i++, at++)
            {
                float gain = gains[at] = 1 - expansion.NoiseJacobian[i % statics * (statics + 1)][lane];
                meanShifts[at] = noisy.Mean[i][lane] - gain * clean.Mean[i][lane];
                varianceShifts[at] = Math.Max(noisy.Variance[i][lane] - gain * gain * clean.Variance[i][lane], 1e-6f);
            }
        }

        return (gains, meanShifts, varianceShifts);
    }
}
