using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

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

/// <summary>Finds noise and channel as vts does before its first pass, and combines the models in one of PMC's ways.</summary>
internal sealed class PmcCompensator : VtsCompensator
{
    private readonly MixtureSet _clean;
    private readonly GaussianLanes[] _blocks;
    private readonly Func<int, NoiseModel, TaylorExpansion, GaussianLanes> _combine;

    public PmcCompensator(AcousticModel hmms, FrontEndOptions frontEnd, VtsSettings estimation, PmcForm form, int samples)
        : base(hmms, frontEnd, estimation)
    {
        (_clean, _blocks) = (hmms.Mixtures, GaussianLanes.Split(hmms.Mixtures));
        _combine = form switch
        {
            PmcForm.LogNormal => new LogNormalSum(Geometry, _blocks).Combine,
            PmcForm.DataDriven => new SampledSum(Geometry, _blocks, samples).Combine,
            _ => LogAdd,
        };
    }

    public bool CompensatesDeltas { get; init; } = true;

    public override MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion) => GaussianLanes.Join(_clean, block =>
    {
        GaussianLanes noisy = _combine(block, noise, expansion);
        if (!CompensatesDeltas)
        {
            _blocks[block].Mean[Geometry.Statics..].CopyTo(noisy.Mean[Geometry.Statics..]);
            _blocks[block].Variance[Geometry.Statics..].CopyTo(noisy.Variance[Geometry.Statics..]);
        }

        return noisy;
    });

    private GaussianLanes LogAdd(int block, NoiseModel noise, TaylorExpansion expansion)
    {
        expansion.Expand(_blocks[block], noise);
        _blocks[block].Variance[..Geometry.Statics].CopyTo(expansion.Noisy.Variance);
        return expansion.Noisy;
    }
}
