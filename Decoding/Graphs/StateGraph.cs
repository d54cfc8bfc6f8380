namespace AsrEngine.Decoding.Graphs;

/// <summary>One emitting position of one HMM in a graph.</summary>
internal readonly record struct StateNode(int State, int Unit, int Position);

/// <summary>
/// A step from one frame's node to the next frame's. <see cref="StateGraph.TransitionsOf"/> says what it is made of.
/// </summary>
internal readonly record struct StateArc(
    int From, int To, float LogProbability, int FirstTransition, short TransitionCount, bool EndsWord);

/// <summary>A transition, as its place in the topology of a unit.</summary>
internal readonly record struct UnitTransition(int Unit, int Transition);

/// <summary>
/// A whole search graph in which every node takes a frame, as forward-backward wants it. The positions of an HMM are
/// consecutive nodes, and if the grammar has no loop every arc between HMMs leads to a higher number.
/// </summary>
/// <param name="Nodes">The nodes.</param>
/// <param name="Starts">The ways into the first frame.</param>
/// <param name="Arcs">The ways from frame to frame, self-loops included, in order of source; those that end a word last.</param>
/// <param name="Ends">The ways out of the last frame, with their final weights.</param>
/// <param name="Transitions">What the arcs are made of.</param>
internal sealed record StateGraph(
    StateNode[] Nodes, StateArc[] Starts, StateArc[] Arcs, StateArc[] Ends, UnitTransition[] Transitions)
{
    /// <summary>The source of the arcs in <see cref="Starts"/> and the target of those in <see cref="Ends"/>.</summary>
    public const int Outside = -1;

    /// <summary>The transitions that an arc uses: one inside an HMM; between HMMs an exit, any tees, and an entry.</summary>
    public ReadOnlySpan<UnitTransition> TransitionsOf(StateArc arc) =>
        Transitions.AsSpan(arc.FirstTransition, arc.TransitionCount);
}
