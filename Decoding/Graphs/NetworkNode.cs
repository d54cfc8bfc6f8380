namespace AsrEngine.Decoding.Graphs;

/// <summary>A way from the exit of one node into another. If that is a junction, the way ends the word <c>Spelling</c>.</summary>
internal readonly record struct NetworkArc(int Target, float Weight, int Spelling = -1);

/// <summary>An HMM on a branch of the prefix tree, or, with no HMM, a junction between words.</summary>
/// <param name="GrammarState">The state whose words it leads to.</param>
/// <param name="Boundary">What it asks of the next HMM.</param>
/// <param name="Hmm">The HMM.</param>
/// <param name="Branch">The number of the branch.</param>
/// <param name="LookAhead">The part of its word's weight that a path has paid on getting here.</param>
/// <param name="Copy">The branch's number in the <see cref="LookAheadTree"/>.</param>
internal readonly record struct NetworkNode(
    int GrammarState, Boundary Boundary, Allophone? Hmm = null, int Branch = PrefixTree.Root, float LookAhead = 0, int Copy = -1);

/// <summary>What the search needs of a node at every frame, packed apart from the rest so that it stays in the cache.</summary>
internal struct NodeCore(Allophone? hmm, bool isSkippable)
{
    public const int Idle = -1;

    public readonly ChainLinks[]? Chain = hmm?.Chain;
    public readonly int Positions = hmm?.States.Length ?? 0;

    /// <summary>Whether a path may pass the HMM without spending a frame.</summary>
    public readonly bool IsSkippable = isSkippable;

    /// <summary>The weight of ending the utterance at a junction. NaN until that is asked for.</summary>
    public float Final = float.NaN;

    /// <summary>All the arcs that weigh at least <see cref="LeastWeight"/>, and perhaps more.</summary>
    public Run Arcs;

    public float LeastWeight = float.PositiveInfinity;

    /// <summary>Where the search keeps the node's tokens, or <see cref="Idle"/>.</summary>
    public int Slot = Idle;
}
