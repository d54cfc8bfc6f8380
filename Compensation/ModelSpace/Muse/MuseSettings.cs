namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>What a path's bias maximises, and so the weight of the prior after t frames.</summary>
internal enum BiasEstimate
{
    /// <summary>The likelihood alone: weight 0.</summary>
    Ml,

    /// <summary>The posterior: weight 1.</summary>
    Map,

    /// <summary>Weight t alpha^t, which dies away.</summary>
    Decaying,

    /// <summary>Weight alpha + ... + alpha^t, which tends to alpha / (1 - alpha).</summary>
    Recursive,
}

/// <summary>How a frame adds to a path's score.</summary>
internal enum PathScoring
{
    /// <summary>The whole path is in effect scored again, under the bias that includes this frame.</summary>
    Exact,

    /// <summary>The frame is scored under the bias of the frames before it.</summary>
    PlugIn,
}

/// <summary>Which of a state's Gaussians a path learns from.</summary>
internal enum MixtureUpdate
{
    Best,
    Posteriors,
}

internal sealed record MuseSettings
{
    /// <summary>The prior variance of the scale, whose mean is zero. With 0 a path learns only a bias.</summary>
    public float ScaleVariance { get; init; }

    /// <summary>For each state, whether it takes the bias of silence. Null if all share one.</summary>
    public bool[]? SilenceStates { get; init; }

    public BiasEstimate Estimate { get; init; } = BiasEstimate.Map;

    public double Alpha { get; init; }

    /// <summary>A factor on the weight of the prior.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The share of the prior that outlasts an utterance. With 1 it never changes.</summary>
    public double Beta { get; init; } = 1;

    public PathScoring Scoring { get; init; }

    public MixtureUpdate Update { get; init; }

    public int Tokens { get; init; } = 1;

    /// <summary>The weight of the prior at the t-th frame, counting from 1.</summary>
    public double PriorWeight(int t) => Weight * Estimate switch
    {
        BiasEstimate.Ml => 0,
        BiasEstimate.Decaying => t * Math.Pow(Alpha, t),
        BiasEstimate.Recursive => Alpha * (1 - Math.Pow(Alpha, t)) / (1 - Alpha),
        _ => 1,
    };
}
