using AsrEngine.Data.Models;
using static AsrEngine.Decoding.Graphs.StateGraph;

namespace AsrEngine.Decoding.Graphs;

/// <summary>Unfolds a whole network of HMMs into their positions, joining up the steps that take no frame.</summary>
internal sealed class StateGraphBuilder
{
    private readonly HmmNetwork _network;
    private readonly List<StateNode> _nodes = [];
    private readonly List<StateArc> _starts = [], _arcs = [], _wordEnds = [], _ends = [];
    private readonly List<UnitTransition> _transitions = [], _taken = [];
    private readonly int[] _firstNodes;

    private StateGraphBuilder(HmmNetwork network)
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

        Cross(Outside, network.Start, 0, 0);
        foreach (int number in order)
        {
            AddArcsOf(number, _firstNodes[number]);
        }
    }

    public static StateGraph Build(HmmNetwork network)
    {
        StateGraphBuilder built = new(network);
        return new([.. built._nodes], [.. built._starts], [.. built._arcs], [.. built._ends], [.. built._transitions]);
    }

    // The reverse of the order in which a depth-first search leaves the nodes.
    private List<int> TopologicalOrder()
    {
        List<int> order = [], path = [_network.Start], arcsTried = [0];
        HashSet<int> seen = [path[0]];
        while (path.Count > 0)
        {
            ReadOnlySpan<NetworkArc> arcs = _network.Arcs(path[^1]);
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
            Enter(from, arc, weight + exit.LogProbability + arc.Weight, junctions);
        }

        _taken.RemoveAt(_taken.Count - 1);
    }

    private void Enter(int from, NetworkArc arc, float weight, int junctions)
    {
        if (_network[arc.Target].Hmm is { } hmm)
        {
            AddMoves(from, hmm, Transition.Entry, _firstNodes[arc.Target], weight, endsWord: junctions > 0);
            if (arc.MaySkip)
            {
                Leave(from, arc.Target, hmm.Tee!.Value, weight, junctions);
            }
        }
        else if (junctions <= HmmNetwork.MostEmptyWords)
        {
            Cross(from, arc.Target, weight, junctions);
        }
    }

    private void Cross(int from, int junction, float weight, int junctions)
    {
        if (from != Outside && _network.Final(junction) > float.NegativeInfinity)
        {
            Add(_ends, from, Outside, weight + _network.Final(junction), endsWord: true);
        }

        foreach (NetworkArc arc in _network.Arcs(junction))
        {
            Enter(from, arc, weight + arc.Weight, junctions + 1);
        }
    }

    private void Add(List<StateArc> arcs, int from, int to, float weight, bool endsWord)
    {
        arcs.Add(new(from, to, weight, _transitions.Count, (short)_taken.Count, endsWord));
        _transitions.AddRange(_taken);
    }
}
