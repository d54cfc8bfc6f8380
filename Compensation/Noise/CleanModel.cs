using AsrEngine.Data.Models;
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

    /// <summary>An utterance scored with those, which are made on first use.</summary>
    public Acoustics InNoise(Acoustics utterance, NoiseModel noise, TaylorExpansion expansion) => utterance with
    {
        Scorer = new DeferredScorer(() => AddNoise(noise, expansion), utterance.Features.Vectors),
        Noise = noise,
    };

    /// <summary>The statistics that the noise is re-estimated on, from a pass with these Gaussians in that noise.</summary>
    public virtual StatisticsBlock[] Gather(Alignment alignment, Acoustics noisy) =>
        SufficientStatistics.Along(alignment, noisy, gaussians);
}
