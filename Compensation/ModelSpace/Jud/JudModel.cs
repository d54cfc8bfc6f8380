using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.Jud;

/// <summary>
/// Expands the series for a few classes of Gaussians only. With g the diagonal of a class's dy/dx, each member becomes
/// mu_y = g mu_x + (class mu_y - g class mu_x) and v_y = g^2 v_x + (class v_y - g^2 class v_x).
/// </summary>
internal sealed class JudModel(AcousticModel hmms, int statics, int classes, int noiseClasses) : CleanModel(hmms.Mixtures)
{
    private readonly GaussianClusters _classes = new(hmms, classes), _noiseClasses = new(hmms, noiseClasses);

    private GaussianLanes[] ClassBlocks => field ??= GaussianLanes.Split(_classes.Gmm);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion)
    {
        int width = Gaussians.Dimension;
        float[] means = GC.AllocateUninitializedArray<float>(Gaussians.Means.Length);
        float[] variances = GC.AllocateUninitializedArray<float>(means.Length);
        Lane[] lanes = new Lane[3 * width];
        float[] rows = new float[lanes.Length * Columns.Height];
        for (int block = 0, first = 0; block < ClassBlocks.Length; block++, first += Columns.Height)
        {
            expansion.Expand(ClassBlocks[block], noise);
            ClassTerms(ClassBlocks[block], expansion, lanes);
            Columns.ToRows(GaussianLanes.Floats(lanes), Columns.Height, lanes.Length, lanes.Length, rows);
            for (int index = first; index < Math.Min(first + Columns.Height, _classes.Count); index++)
            {
                ref float terms = ref rows[(index - first) * lanes.Length];
                foreach (int member in _classes.MembersOf(index))
                {
                    Follow(member, ref terms, ref means[member * width], ref variances[member * width]);
                }
            }
        }

        return Gaussians.With(means, variances);
    }

    public override Acoustics InNoise(Acoustics utterance, NoiseModel noise, TaylorExpansion expansion) =>
        WhollyInNoise(utterance, noise, expansion);

    /// <summary>The noise has few unknowns, so a few classes are enough to re-estimate it on.</summary>
    public override StatisticsBlock[] Gather(Alignment alignment, Acoustics noisy) =>
        SufficientStatistics.Along(alignment, noisy, _noiseClasses.Gmm, _noiseClasses.ClassOf);

    // The last vector overlaps the one before it, which costs less than finishing one number at a time.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Follow(int member, ref float terms, ref float newMean, ref float newVariance)
    {
        ReadOnlySpan<float> mean = Gaussians.Mean(member), variance = Gaussians.Variance(member);
        int width = mean.Length, step = Vector<float>.Count;
        ref float shifts = ref Unsafe.Add(ref terms, width), spreads = ref Unsafe.Add(ref terms, 2 * width);
        for (int i = 0; i < width && width < step; i++)
        {
            float gain = Unsafe.Add(ref terms, i);
            Unsafe.Add(ref newMean, i) = gain * mean[i] + Unsafe.Add(ref shifts, i);
            Unsafe.Add(ref newVariance, i) = gain * gain * variance[i] + Unsafe.Add(ref spreads, i);
        }

        for (int start = 0; start < width && width >= step; start += step)
        {
            nuint i = (nuint)Math.Min(start, width - step);
            Vector<float> gain = Vector.LoadUnsafe(ref terms, i), spread = Vector.LoadUnsafe(ref spreads, i);
            (gain * Vector.LoadUnsafe(in mean[0], i) + Vector.LoadUnsafe(ref shifts, i)).StoreUnsafe(ref newMean, i);
            (gain * gain * Vector.LoadUnsafe(in variance[0], i) + spread).StoreUnsafe(ref newVariance, i);
        }
    }

    /// <summary>Writes g, then what is added to the means, then what is added to the variances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ClassTerms(GaussianLanes clean, TaylorExpansion expansion, Lane[] terms)
    {
        int width = Gaussians.Dimension;
        for (int i = 0; i < width; i++)
        {
            Lane gain = terms[i] = Lane.One - expansion.NoiseJacobian[i % statics * (statics + 1)];
            terms[width + i] = expansion.Noisy.Mean[i] - gain * clean.Mean[i];
            terms[2 * width + i] =
                Vector512.MaxNative(expansion.Noisy.Variance[i] - gain * gain * clean.Variance[i], Vector512.Create(1e-6f));
        }
    }
}
