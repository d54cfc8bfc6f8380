using System.Runtime.InteropServices;
using AsrEngine.Data.Models;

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
internal sealed class StateGraph
{
    /// <summary>The source of the arcs in <see cref="Starts"/> and the target of those in <see cref="Ends"/>.</summary>
    public const int Outside = -1;

    private readonly HmmNetwork _network;
    private readonly List<StateNode> _nodes = [];
    private readonly List<StateArc> _starts = [], _arcs = [], _wordEnds = [], _ends = [];
    private readonly List<UnitTransition> _transitions = [], _taken = [];
    private readonly int[] _firstNodes;

    public StateGraph(HmmNetwork network)
    {
        _network = network;
        List<int> order = TopologicalOrder();
        _firstNodes = new int[network.Count];
        foreach (int number in order)
        {
            _firstNodes[number] = _nodes.Count;
            for (int position = 0; network[number].Hmm is { } hmm && position < hmm.States.Length; position++)
            {
                _nodes.Add(new(hmm.States[position], hmm.Unit, position));
            }
        }

        Enter(Outside, network.Start, 0, 0);
        foreach (int number in order)
        {
            AddArcsOf(number, _firstNodes[number]);
        }
    }

    public ReadOnlySpan<StateNode> Nodes => CollectionsMarshal.AsSpan(_nodes);

    /// <summary>The ways into the first frame.</summary>
    public ReadOnlySpan<StateArc> Starts => CollectionsMarshal.AsSpan(_starts);

    /// <summary>The ways from frame to frame, self-loops included, in order of source; those that end a word last.</summary>
    public ReadOnlySpan<StateArc> Arcs => CollectionsMarshal.AsSpan(_arcs);

    /// <summary>The ways out of the last frame, with their final weights.</summary>
    public ReadOnlySpan<StateArc> Ends => CollectionsMarshal.AsSpan(_ends);

    /// <summary>The transitions that an arc uses: one inside an HMM; between HMMs an exit, any tees, and an entry.</summary>
    public ReadOnlySpan<UnitTransition> TransitionsOf(StateArc arc) =>
        CollectionsMarshal.AsSpan(_transitions).Slice(arc.FirstTransition, arc.TransitionCount);

    // The reverse of the order in which a depth-first search leaves the nodes.
    private List<int> TopologicalOrder()
    {
        List<int> order = [], path = [_network.Start], arcsTried = [0];
        HashSet<int> seen = [path[0]];
        while (path.Count > 0)
        {
            NetworkArc[] arcs = _network.Arcs(path[^1]);
            int next = arcsTried[^1]++;
            if (next == arcs.Length)
            {
                order.Add(path[^1]);
                path.RemoveAt(path.Count - 1);
                arcsTried.RemoveAt(path.Count);
            }
            else if (seen.Add(arcs[next].Target))
            {
                path.Add(arcs[next].Target);
                arcsTried.Add(0);
            }
        }

        order.Reverse();
        return order;
    }

    private void AddArcsOf(int node, int first)
    {
        for (int position = 0; _network[node].Hmm is { } hmm && position < hmm.States.Length; position++)
        {
            AddMoves(first + position, hmm, position, first, 0, endsWord: false);
            foreach (Move exit in hmm.Exits)
            {
                if (exit.From == position)
                {
                    Leave(first + position, node, exit, 0, 0);
                }
            }

            _arcs.AddRange(_wordEnds);
            _wordEnds.Clear();
        }
    }

    private void AddMoves(int from, Allophone hmm, int position, int first, float weight, bool endsWord)
    {
        foreach (Move move in hmm.Moves)
        {
            if (move.From == position)
            {
                _taken.Add(new(hmm.Unit, move.Transition));
                Add(from == Outside ? _starts : endsWord ? _wordEnds : _arcs,
                    from, first + move.To, weight + move.LogProbability, endsWord);
                _taken.RemoveAt(_taken.Count - 1);
            }
        }
    }

    private void Leave(int from, int node, Move exit, float weight, int junctions)
    {
        _taken.Add(new(_network[node].Hmm!.Unit, exit.Transition));
        foreach (NetworkArc arc in _network.Arcs(node))
        {
            Enter(from, arc.Target, weight + exit.LogProbability + arc.Weight, junctions);
        }

        _taken.RemoveAt(_taken.Count - 1);
    }

    private void Enter(int from, int node, float weight, int junctions)
    {
        if (_network[node].Hmm is { } hmm)
        {
            AddMoves(from, hmm, Transition.Entry, _firstNodes[node], weight, endsWord: junctions > 0);
            if (_network.Core(node).IsSkippable)
            {
                Leave(from, node, hmm.Tee!.Value, weight, junctions);
            }
        }
        else if (junctions <= HmmNetwork.MostEmptyWords)
        {
            if (from != Outside && _network.Final(node) > float.NegativeInfinity)
            {
                Add(_ends, from, Outside, weight + _network.Final(node), endsWord: true);
            }

            foreach (NetworkArc arc in _network.Arcs(node))
            {
                Enter(from, arc.Target, weight + arc.Weight, junctions + 1);
            }
        }
    }

    private void Add(List<StateArc> arcs, int from, int to, float weight, bool endsWord)
    {
        arcs.Add(new(from, to, weight, _transitions.Count, (short)_taken.Count, endsWord));
        _transitions.AddRange(_taken);
    }
}
