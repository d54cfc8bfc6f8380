using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>A diagonal Gaussian, with its dimensions in HTK's order.</summary>
internal sealed record HtkGaussian(float[] Mean, float[] Variance);

/// <summary>A physical HMM. Its states are positions in <see cref="HmmSet.States"/>.</summary>
internal sealed record HtkHmm(string Name, int[] States, HmmTopology Topology);

/// <summary>What HTK's master macro files define.</summary>
internal sealed class HmmSet
{
    /// <summary>The file to blame in messages.</summary>
    public required string Origin { get; init; }

    public HtkKind? Kind { get; set; }

    /// <summary>The width of a frame, or 0 before anything has fixed it.</summary>
    public int Dimension { get; set; }

    /// <summary>The mixtures, in order of definition. A shared one is here once.</summary>
    public List<(float Weight, HtkGaussian Gaussian)[]> States { get; } = [];

    public OrderedDictionary<string, HtkHmm> Hmms { get; } = [];
}
