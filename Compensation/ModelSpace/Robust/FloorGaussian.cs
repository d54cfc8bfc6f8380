using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// vts can add noise to silence but not take any away, so a room that is quieter than those of training would fit no state.
/// This gives each state of silence one more Gaussian, so faint that under any noise it becomes that noise.
/// </summary>
internal static class FloorGaussian
{
    private const float Weight = 0.1f, NepersBelowSilence = 3;

    public static AcousticModel AddTo(AcousticModel hmms, NoiseGeometry geometry)
    {
        MixtureSet old = hmms.Mixtures;
        HashSet<int> silent = [.. hmms.Units[hmms.Silence].Trees.Select(tree => tree.StateFor(hmms.Silence, hmms.Silence))];
        List<float> weights = [], means = [], variances = [];
        for (int state = 0; state < old.Count; state++)
        {
            float share = silent.Contains(state) ? 1 - Weight : 1;
            for (int g = old.First(state); g < old.First(state) + old.SizeOf(state); g++)
            {
                weights.Add(share * old.Weights[g]);
                means.AddRange(old.Mean(g));
                variances.AddRange(old.Variance(g));
            }

            if (silent.Contains(state))
            {
                // Log mel energies have their floor at 0, unless cms has moved them.
                float level = Math.Min(0, geometry.Quiet.Loudness(old.Mean(old.First(state))) - NepersBelowSilence);
                weights.Add(Weight);
                means.AddRange(geometry.UnitGain.Select(unit => unit * level));
                means.AddRange(new float[old.Dimension - geometry.Statics]);
                variances.AddRange(old.Variance(old.First(state)));
            }
        }

        int[] sizes = [.. old.Sizes().Select((size, state) => silent.Contains(state) ? size + 1 : size)];
        return hmms with { Mixtures = new(old.Dimension, sizes, [.. weights], [.. means], [.. variances]) };
    }
}
