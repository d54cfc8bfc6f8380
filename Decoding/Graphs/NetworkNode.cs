namespace AsrEngine.Decoding.Graphs;

/// <summary>A way from the exit of one node into another. If that is a junction, the way ends the word <c>Spelling</c>.</summary>
internal readonly record struct NetworkArc(int Target, float Weight, int Spelling)
{
    /// <summary>These stand in place of a spelling on a way into an HMM.</summary>
    public const int IntoHmm = -1, IntoSkippableHmm = -2;

    /// <summary>Whether a path may pass the target without spending a frame.</summary>
    public bool MaySkip => Spelling == IntoSkippableHmm;
}

/// <summary>An HMM on a branch of the prefix tree, or, with no HMM, a junction between words.</summary>
/// <remarks>Among many words a search makes hundreds at each frame, so it is kept to half a cache line.</remarks>
internal struct NetworkNode(Allophone? hmm, int owner, float lookAhead)
{
    public const int Idle = -1;

    public readonly Allophone? Hmm = hmm;

    /// <summary>The number of its branch in the <see cref="LookAheadTree"/>, or that of its <see cref="Junction"/>.</summary>
    public readonly int Owner = owner;

    /// <summary>The part of its word's weight that a path has paid on getting here: that of the best word ahead.</summary>
    public readonly float LookAhead = lookAhead;

    /// <summary>All the arcs that weigh at least <see cref="LeastWeight"/>, and perhaps more.</summary>
    public Run Arcs;

    public float LeastWeight = float.PositiveInfinity;

    /// <summary>Where the search keeps the node's tokens, or <see cref="Idle"/>.</summary>
    public int Slot = Idle;
}

/// <summary>Where the paths meet that have ended a word in one grammar state, and ask the same of the next HMM.</summary>
internal record struct Junction(int GrammarState, Boundary Boundary)
{
    /// <summary>The weight of ending the utterance here. NaN until that is asked for.</summary>
    public float Final = float.NaN;
}
