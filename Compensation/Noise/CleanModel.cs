using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.Noise;

/// <summary>Gaussians of clean speech, ready to have any noise added: by the Taylor series, or in a subclass's way.</summary>
/// <remarks>Immutable.</remarks>
internal class CleanModel(MixtureSet gaussians)
{
    private GaussianLanes[]? _blocks;

    public MixtureSet Gaussians => gaussians;

    public GaussianLanes[] Blocks => _blocks ??= GaussianLanes.Split(gaussians);

    /// <summary>The Gaussians in one noise. The expansion is the caller's, to work in.</summary>
    public virtual MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion) => GaussianLanes.Join(gaussians, block =>
    {
        expansion.Expand(Blocks[block], noise);
        return expansion.Noisy;
    });

    /// <summary>An utterance scored with those. Each is made when a pass first needs it.</summary>
    public virtual Acoustics InNoise(Acoustics utterance, NoiseModel noise, TaylorExpansion expansion) =>
        utterance.With(gaussians.Derive(Expanded(noise, expansion.Geometry))) with { Noise = noise };

    /// <summary>The same, but all are made together on first use, and kept.</summary>
    public Acoustics WhollyInNoise(Acoustics utterance, NoiseModel noise, TaylorExpansion expansion) => utterance with
    {
        Scorer = new DeferredScorer(() => AddNoise(noise, expansion), utterance.Features.Vectors),
        Noise = noise,
    };

    /// <summary>The statistics that the noise is re-estimated on, from a pass with these Gaussians in that noise.</summary>
    public virtual StatisticsBlock[] Gather(Alignment alignment, Acoustics noisy) =>
        SufficientStatistics.Along(alignment, noisy, gaussians);

    // It outlives the call that it was made for, so it has working space of its own.
    private GaussianSource Expanded(NoiseModel noise, NoiseGeometry geometry)
    {
        TaylorExpansion? expansion = null;
        return [MethodImpl(MethodImplOptions.AggressiveOptimization)] (first, count, means, variances) =>
        {
            int width = gaussians.Dimension;
            for (int done = 0; done < count; done += Columns.Height)
            {
                (expansion ??= new(geometry)).Clean.Read(gaussians, first + done);
                expansion.Expand(expansion.Clean, noise);
                int rows = Math.Min(Columns.Height, count - done);
                expansion.Noisy.Write(rows, means[(done * width)..], variances[(done * width)..]);
            }
        };
    }
}
