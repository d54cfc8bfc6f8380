using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>
/// The part of a search graph that has been visited, as a network of HMMs. In effect each grammar state has its own copy of
/// the prefix tree. But on a branch where an n-gram history has no word of its own, paths move into the copy of the shorter
/// history. That is exact, and it keeps the copies small.
/// </summary>
/// <remarks>Not thread-safe: each decoder has its own.</remarks>
internal sealed class HmmNetwork(SearchGraph graph, long mostBytes = 200_000_000)
{
    /// <summary>The most words in a row that may take no time. A loop of tee models would otherwise never end.</summary>
    public const int MostEmptyWords = 8;

    private const int BytesPerArc = 16, BytesPerEntry = 150;

    private readonly List<NetworkNode> _nodes = [];
    private readonly Dictionary<Key, int> _numbers = [];
    private readonly Dictionary<Key, NetworkArc[]> _entrances = [];
    private readonly Dictionary<int, WordChoices> _choices = [];
    private readonly List<NetworkArc> _gathered = [];
    private NodeCore[] _cores = [];
    private long _bytes;

    public SearchGraph Graph => graph;

    public int Count => _nodes.Count;

    /// <summary>Whether it holds so much that the search should move to an empty one.</summary>
    public bool IsOvergrown => _bytes > mostBytes;

    /// <summary>The junction where every path begins.</summary>
    public int Start => NumberOf(new(graph.Grammar.Start, graph.Allophones.Open.AtWordEnd));

    public NetworkNode this[int node] => _nodes[node];

    /// <summary>Valid until the network next grows.</summary>
    public ref NodeCore Core(int node) => ref _cores[node];

    /// <summary>The ways on from a node, best first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public NetworkArc[] Arcs(int node) => _cores[node].Arcs ?? Expand(node);

    /// <summary>The weight of ending the utterance at a junction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Final(int junction)
    {
        ref float weight = ref _cores[junction].Final;
        return float.IsNaN(weight) ? weight = FinalWeight(_nodes[junction].GrammarState, _nodes[junction].Boundary) : weight;
    }

    /// <summary>The unweighted log probability of a spelling that took a path from one grammar state to another.</summary>
    public float LogProbabilityOf(int spelling, int from, int to)
    {
        float best = float.NegativeInfinity;
        foreach (Choice choice in ChoicesAt(from).Within(spelling, spelling + 1))
        {
            best = choice.Next == to ? Math.Max(best, choice.LogProbability) : best;
        }

        return float.IsNegativeInfinity(best) && graph.Grammar.BackOffFrom(from) is { } shorter
            ? shorter.LogWeight + LogProbabilityOf(spelling, shorter.State, to)
            : best;
    }

    public HmmNetwork Emptied() => new(graph, mostBytes);

    /// <summary>Copies an HMM node from another network over the same graph, and returns its number here.</summary>
    public int Adopt(HmmNetwork other, int node)
    {
        int number = NumberOf(other[node]);
        _cores[number].Slot = other._cores[node].Slot;
        return number;
    }

    private NetworkArc[] Expand(int number)
    {
        NetworkNode node = _nodes[number];
        WordChoices choices = ChoicesAt(node.GrammarState);
        Branch branch = node.Branch ?? graph.Tree.Root;
        List<NetworkArc> arcs = _gathered;
        arcs.Clear();
        foreach (Branch child in branch.Children)
        {
            if (node.Boundary.Admits(child.Unit, inNextWord: node.Branch is null)
                && choices.Nearest(child.First, child.End, out float backOff) is { } nearest)
            {
                foreach (NetworkArc entrance in Entrances(nearest, child, node.Boundary.Left))
                {
                    arcs.Add(entrance with { Weight = backOff + entrance.Weight - node.LookAhead });
                }
            }
        }

        foreach (Choice end in WordEnds(choices, branch, node.Boundary))
        {
            arcs.Add(new(NumberOf(new(end.Next, node.Boundary.AtWordEnd)), end.Weight - node.LookAhead, end.Spelling));
        }

        _bytes += BytesPerArc * arcs.Count;
        return _cores[number].Arcs = BestFirst(arcs);
    }

    // A stable order, so that ties never depend on the numbers that nodes happened to get.
    private static NetworkArc[] BestFirst(List<NetworkArc> arcs)
    {
        NetworkArc[] sorted = [.. arcs];
        long[] keys = new long[sorted.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            int bits = BitConverter.SingleToInt32Bits(-sorted[i].Weight);
            keys[i] = ((long)(bits < 0 ? bits ^ int.MaxValue : bits) << 32) + i;
        }

        Array.Sort(keys);
        for (int i = 0; i < keys.Length; i++)
        {
            sorted[i] = arcs[(int)keys[i]];
        }

        return sorted;
    }

    /// <summary>The allophones of a branch after a left context, each weighted by the best word that it can lead to.</summary>
    private NetworkArc[] Entrances(WordChoices choices, Branch branch, int left)
    {
        Key key = new(choices.State, branch.Id, left);
        if (_entrances.TryGetValue(key, out NetworkArc[]? known))
        {
            return known;
        }

        float[] bestByChild = new float[branch.Children.Length];
        for (int i = 0; i < bestByChild.Length; i++)
        {
            bestByChild[i] = choices.Best(branch.Children[i]);
        }

        List<NetworkArc> entrances = [];
        foreach (Allophone hmm in graph.Allophones.After(left, branch.Unit, startsWord: branch.Depth == 1))
        {
            float best = float.NegativeInfinity;
            for (int i = 0; i < bestByChild.Length; i++)
            {
                best = hmm.Boundary.Admits(branch.Children[i].Unit, inNextWord: false) ? Math.Max(best, bestByChild[i]) : best;
            }

            foreach (Choice end in WordEnds(choices, branch, hmm.Boundary))
            {
                best = Math.Max(best, end.Weight);
            }

            if (best > float.NegativeInfinity)
            {
                entrances.Add(new(NumberOf(new(choices.State, hmm.Boundary, hmm, branch, best)), best));
            }
        }

        _bytes += BytesPerEntry + BytesPerArc * entrances.Count;
        return _entrances[key] = [.. entrances];
    }

    /// <summary>
    /// The words that end on a branch, with their exact weights, if anything can follow them across the boundary.
    /// </summary>
    private List<Choice> WordEnds(WordChoices choices, Branch branch, Boundary boundary)
    {
        List<Choice> ends = [];
        for (int spelling = branch.First; spelling < branch.FirstLonger; spelling++)
        {
            foreach (Choice choice in choices.Of(spelling, out float backOff))
            {
                if (CanGoOn(choice.Next, boundary))
                {
                    ends.Add(choice with { Weight = backOff + choice.Weight });
                }
            }
        }

        return ends;
    }

    private bool CanGoOn(int state, Boundary boundary)
    {
        while (graph.Grammar.BackOffFrom(state) is { } shorter)
        {
            state = shorter.State;
        }

        WordChoices choices = ChoicesAt(state);
        foreach (Branch first in graph.Tree.Root.Children)
        {
            if (boundary.Admits(first.Unit, inNextWord: true) && !choices.Within(first.First, first.End).IsEmpty)
            {
                return true;
            }
        }

        return FinalWeight(state, boundary) > float.NegativeInfinity;
    }

    private float FinalWeight(int state, Boundary boundary) =>
        boundary.Admits(graph.Model.Silence, inNextWord: true)
        && graph.Grammar.Final(state) is var final && float.IsFinite(final)
            ? graph.LanguageWeight * final
            : float.NegativeInfinity;

    /// <summary>Finds a node, or adds it.</summary>
    private int NumberOf(NetworkNode node)
    {
        Key key = new(node.GrammarState, (node.Branch ?? graph.Tree.Root).Id, node.Hmm?.Id ?? node.Boundary.Id);
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, key, out bool exists);
        if (!exists)
        {
            number = _nodes.Count;
            _nodes.Add(node);
            Array.Resize(ref _cores, _nodes.Capacity);
            _cores[number] = new(node.Hmm, node.Hmm?.Tee is not null && !graph.Tree.Spellings[node.Branch!.First].IsPause);
            _bytes += BytesPerEntry;
        }

        return number;
    }

    private WordChoices ChoicesAt(int state)
    {
        if (!_choices.TryGetValue(state, out WordChoices? choices))
        {
            WordChoices? fallback = graph.Grammar.BackOffFrom(state) is { } shorter ? ChoicesAt(shorter.State) : null;
            _choices[state] = choices = new(graph, state, fallback);
            _bytes += BytesPerEntry + BytesPerArc * choices.Count;
        }

        return choices;
    }

    private readonly record struct Key(int State, int Branch, int Context)
    {
        public override int GetHashCode() => (State * 1_000_003 + Branch) * 10_007 + Context;
    }
}
