using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Pmc;

internal enum PmcForm
{
    /// <summary>Matches the moments of the sum in the linear domain.</summary>
    LogNormal,

    /// <summary>Adds the means as if they were points, and leaves the static variances alone.</summary>
    LogAdd,

    /// <summary>Mixes samples and measures the result.</summary>
    DataDriven,
}

/// <summary>Combines a model of speech with one of noise in one of PMC's ways.</summary>
internal sealed class PmcModel : CleanModel
{
    private readonly int _statics;
    private readonly Func<int, NoiseModel, TaylorExpansion, GaussianLanes> _combine;

    public PmcModel(MixtureSet clean, NoiseGeometry geometry, PmcForm form, int samples)
        : base(clean)
    {
        _statics = geometry.Statics;
        _combine = form switch
        {
            PmcForm.LogNormal => new LogNormalSum(geometry, Blocks).Combine,
            PmcForm.DataDriven => new SampledSum(geometry, Blocks, samples).Combine,
            _ => LogAdd,
        };
    }

    public bool CompensatesDeltas { get; init; } = true;

    public override MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion) => GaussianLanes.Join(Gaussians, block =>
    {
        GaussianLanes noisy = _combine(block, noise, expansion);
        if (!CompensatesDeltas)
        {
            Blocks[block].Mean[_statics..].CopyTo(noisy.Mean[_statics..]);
            Blocks[block].Variance[_statics..].CopyTo(noisy.Variance[_statics..]);
        }

        return noisy;
    });

    public override Acoustics InNoise(Acoustics utterance, NoiseModel noise, TaylorExpansion expansion) =>
        WhollyInNoise(utterance, noise, expansion);

    private GaussianLanes LogAdd(int block, NoiseModel noise, TaylorExpansion expansion)
    {
        expansion.Expand(Blocks[block], noise);
        Blocks[block].Variance[.._statics].CopyTo(expansion.Noisy.Variance);
        return expansion.Noisy;
    }
}
