namespace AsrEngine.Decoding.Graphs;

/// <summary>A way from the exit of one node into another. If that is a junction, the way ends the word <c>Spelling</c>.</summary>
internal readonly record struct NetworkArc(int Target, float Weight, int Spelling = -1);

/// <summary>An HMM on a branch of the prefix tree, or, with neither, a junction between words.</summary>
internal sealed class NetworkNode(int grammarState, Boundary boundary)
{
    public const int Idle = -1;

    public int GrammarState => grammarState;

    public Boundary Boundary => boundary;

    public Allophone? Hmm { get; init; }

    public Branch? Branch { get; init; }

    /// <summary>The part of its word's weight that a path has paid on getting here.</summary>
    public float LookAhead { get; init; }

    /// <summary>Whether a path may pass this HMM without spending a frame.</summary>
    public bool IsSkippable { get; init; }

    public NetworkArc[]? Arcs { get; set; }

    public float? Final { get; set; }

    /// <summary>Where the search keeps this node's tokens, or <see cref="Idle"/>.</summary>
    public int Slot { get; set; } = Idle;
}
