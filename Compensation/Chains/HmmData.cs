namespace AsrEngine.Compensation.Chains;

/// <summary>What the HMMs are trained on, when both clean and noisy speech are given.</summary>
public enum HmmData
{
    /// <summary>The clean speech.</summary>
    Clean,

    /// <summary>The noisy speech as it is: multi-style models.</summary>
    Noisy,

    /// <summary>The noisy speech after the chain's mappings have cleaned it.</summary>
    Mapped,
}
