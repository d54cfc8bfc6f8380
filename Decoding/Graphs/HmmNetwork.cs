using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>
/// The part of a search graph that paths have entered, as a network of HMMs: the allophones of the copies of branches in a
/// <see cref="LookAheadTree"/>, and the junctions between words. It is only a cache, which starts afresh when it is full.
/// </summary>
/// <remarks>Not thread-safe: each decoder has its own.</remarks>
internal sealed class HmmNetwork(SearchGraph graph, long mostBytes = 16_000_000)
{
    /// <summary>The most words in a row that may take no time. A loop of tee models would otherwise never end.</summary>
    public const int MostEmptyWords = 8;

    // Arcs are unfolded this much further down than a token asks for, since a better one usually follows it.
    private const float Headroom = 20;

    private readonly LookAheadTree _tree = new(graph);
    private readonly Dictionary<long, int> _junctions = [], _wordStarts = [];
    private readonly Dictionary<long, Run> _wordEntrances = [];
    private readonly List<(Choice Choice, float Weight)> _wordEnds = [];
    private Arena<NetworkNode> _nodes = new();
    private Arena<NodeCore> _cores = new();
    private Arena<Entrance> _entrances = new();
    private Arena<NetworkArc> _arcs = new(), _gathered = new();
    private Arena<long> _keys = new();
    private (int State, bool Answer)?[] _canGoOn = [];
    private long _renewedBytes;

    public SearchGraph Graph => graph;

    public int Count => _nodes.Count;

    /// <summary>Whether it holds so much, beyond what the last renewal had to keep, that it should be renewed.</summary>
    public bool IsOvergrown => Bytes - 2 * _renewedBytes > mostBytes;

    /// <summary>The junction where every path begins.</summary>
    public int Start => Junction(graph.Grammar.Start, graph.Allophones.Open.AtWordEnd);

    private long Bytes => _tree.Bytes + _nodes.Bytes + _cores.Bytes + _entrances.Bytes + _arcs.Bytes;

    public ref readonly NetworkNode this[int node] => ref _nodes[node];

    /// <summary>Valid until the network next grows.</summary>
    public ref NodeCore Core(int node) => ref _cores[node];

    /// <summary>The ways on from a node, best first. Those lighter than <paramref name="least"/> may be missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<NetworkArc> Arcs(int node, float least = float.NegativeInfinity)
    {
        ref NodeCore core = ref _cores[node];
        return _arcs[least >= core.LeastWeight ? core.Arcs : Expand(node, least - Headroom)];
    }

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
        ReadOnlySpan<Choice> choices = _tree[_tree.RootOf(from)].Choices;
        float best = float.NegativeInfinity;
        for (int i = WordChoices.CountBefore(choices, spelling); i < choices.Length && choices[i].Spelling == spelling; i++)
        {
            best = choices[i].Next == to ? Math.Max(best, choices[i].LogProbability) : best;
        }

        return float.IsNegativeInfinity(best) && graph.Grammar.BackOffFrom(from) is { } shorter
            ? shorter.LogWeight + LogProbabilityOf(spelling, shorter.State, to)
            : best;
    }

    /// <summary>Forgets all but some HMM nodes, which keep their slots and get new numbers.</summary>
    public void Renew(Span<int> kept)
    {
        (NetworkNode Node, int Slot)[] old = [.. kept.ToArray().Select(number => (_nodes[number], _cores[number].Slot))];
        _tree.Clear();
        _junctions.Clear();
        _wordStarts.Clear();
        _wordEntrances.Clear();
        (_nodes.Count, _cores.Count, _entrances.Count, _arcs.Count) = (0, 0, 0, 0);
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = Restore(old[i].Node);
            _cores[kept[i]].Slot = old[i].Slot;
        }

        _renewedBytes = Bytes;
    }

    // The halves are mixed, since a long's hash is their exclusive or, and both are small numbers.
    private static long Key(int large, int small) => ((long)small << 32) + (uint)(large * 0x2C9277B5);

    private int Restore(NetworkNode node)
    {
        (int copy, int left) = (_tree.RootOf(node.GrammarState), -1);
        for (int branch = PrefixTree.Root; branch != node.Branch; branch = _tree[copy].Branch)
        {
            int child = 0;
            while (graph.Tree.ChildrenOf(branch)[child].End <= graph.Tree[node.Branch].First)
            {
                child++;
            }

            left = branch == PrefixTree.Root ? -1 : graph.Allophones.ContextOf(graph.Tree[branch].Unit);
            copy = _tree.Ways(copy)[child].Copy;
        }

        if (left < 0)
        {
            return HmmNode(copy, node.Hmm!, node.LookAhead);
        }

        int entrance = Entrances(copy, left).First;
        while (_entrances[entrance].Hmm != node.Hmm)
        {
            entrance++;
        }

        return NodeOf(copy, entrance);
    }

    private Run Expand(int number, float least)
    {
        NetworkNode node = _nodes[number];
        int copy = node.Hmm is null ? _tree.RootOf(node.GrammarState) : node.Copy;
        ReadOnlySpan<Branch> children = graph.Tree.ChildrenOf(node.Branch);
        bool isWhole = true;
        bool IsWanted(float weight)
        {
            isWhole &= weight >= least || float.IsNegativeInfinity(weight);
            return weight >= least;
        }

        _gathered.Count = 0;
        ReadOnlySpan<Way> ways = _tree.Ways(copy);
        for (int i = 0; i < ways.Length; i++)
        {
            Way way = ways[i];
            if (way.Copy >= 0 && node.Boundary.Admits(children[i].Unit, inNextWord: node.Hmm is null)
                && IsWanted(way.Best - node.LookAhead))
            {
                (int first, int count) = Entrances(way.Copy, node.Boundary.Left);
                for (int entrance = first; entrance < first + count; entrance++)
                {
                    if (way.BackOff + _entrances[entrance].Best - node.LookAhead is var weight && IsWanted(weight))
                    {
                        _gathered.Add(new(NodeOf(way.Copy, entrance), weight));
                    }
                }
            }
        }

        foreach ((Choice end, float weight) in WordEnds(copy))
        {
            if (IsWanted(weight - node.LookAhead) && CanGoOn(end.Next, node.Boundary))
            {
                _gathered.Add(new(Junction(end.Next, node.Boundary.AtWordEnd), weight - node.LookAhead, end.Spelling));
            }
        }

        // The 1 allows for the rounding of a look-ahead.
        _cores[number].LeastWeight = isWhole ? float.NegativeInfinity : least + 1;
        return _cores[number].Arcs = StoreBestFirst(_gathered[_gathered.Since(0)]);
    }

    // A stable order, so that ties never depend on the numbers that nodes happened to get.
    private Run StoreBestFirst(ReadOnlySpan<NetworkArc> arcs)
    {
        _keys.Count = 0;
        foreach (NetworkArc arc in arcs)
        {
            int bits = BitConverter.SingleToInt32Bits(-arc.Weight);
            _keys.Add(((long)(bits < 0 ? bits ^ int.MaxValue : bits) << 32) + _keys.Count);
        }

        Span<long> keys = _keys[_keys.Since(0)];
        keys.Sort();
        foreach (long key in keys)
        {
            _arcs.Add(arcs[(int)key]);
        }

        return _arcs.Since(_arcs.Count - arcs.Length);
    }

    /// <summary>The allophones of a branch after a left context, each weighted by the best word that it can lead to.</summary>
    private Run Entrances(int copy, int left)
    {
        Branch branch = graph.Tree[_tree[copy].Branch];
        bool startsWord = branch.Depth == 1;
        Run known = startsWord ? _wordEntrances.GetValueOrDefault(Key(copy, left), Run.Unknown) : _tree[copy].Entrances;
        if (known.IsKnown)
        {
            return known;
        }

        int first = _entrances.Count;
        ReadOnlySpan<Way> ways = _tree.Ways(copy);
        ReadOnlySpan<(Choice Choice, float Weight)> ends = WordEnds(copy);
        ReadOnlySpan<Branch> children = graph.Tree.ChildrenOf(_tree[copy].Branch);
        Forms forms = graph.Allophones.After(left, branch.Unit, startsWord);
        Span<float> bests = stackalloc float[forms.All.Length];
        bests.Fill(float.NegativeInfinity);
        for (int i = 0; i < ways.Length; i++)
        {
            ref float best = ref bests[forms.Before?[children[i].Unit] ?? 0];
            best = float.MaxNative(best, ways[i].Best);
        }

        for (int form = 0; form < bests.Length; form++)
        {
            (Allophone hmm, float best) = (forms.All[form], bests[form]);
            foreach ((Choice end, float weight) in ends)
            {
                best = weight > best && CanGoOn(end.Next, hmm.Boundary) ? weight : best;
            }

            if (best > float.NegativeInfinity)
            {
                _entrances.Add(new(hmm, best));
            }
        }

        return startsWord
            ? _wordEntrances[Key(copy, left)] = _entrances.Since(first)
            : _tree[copy].Entrances = _entrances.Since(first);
    }

    /// <summary>The words that end on a branch. Valid until the next call.</summary>
    private ReadOnlySpan<(Choice Choice, float Weight)> WordEnds(int copy)
    {
        _wordEnds.Clear();
        _tree.FindWordEnds(copy, _wordEnds);
        return CollectionsMarshal.AsSpan(_wordEnds);
    }

    /// <summary>Whether anything can follow a word across a boundary. An n-gram model has one answer for all states.</summary>
    private bool CanGoOn(int next, Boundary boundary)
    {
        int state = graph.Grammar.ShortestHistory(next);
        if (boundary.Id >= _canGoOn.Length)
        {
            Array.Resize(ref _canGoOn, 2 * boundary.Id + 1);
        }

        if (_canGoOn[boundary.Id] is { } last && last.State == state)
        {
            return last.Answer;
        }

        bool answer = FinalWeight(state, boundary) > float.NegativeInfinity;
        ReadOnlySpan<Way> ways = _tree.Ways(_tree.RootOf(state));
        for (int i = 0; i < ways.Length && !answer; i++)
        {
            answer = ways[i].Copy >= 0 && boundary.Admits(graph.Tree.ChildrenOf(PrefixTree.Root)[i].Unit, inNextWord: true);
        }

        _canGoOn[boundary.Id] = (state, answer);
        return answer;
    }

    private float FinalWeight(int state, Boundary boundary) =>
        boundary.Admits(graph.Model.Silence, inNextWord: true)
        && graph.Grammar.Final(state) is var final && float.IsFinite(final)
            ? graph.LanguageWeight * final
            : float.NegativeInfinity;

    private int Junction(int state, Boundary boundary)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_junctions, Key(state, boundary.Id), out bool exists);
        return exists ? number : number = Add(new(state, boundary));
    }

    private int NodeOf(int copy, int entrance)
    {
        ref Entrance found = ref _entrances[entrance];
        return found.Node >= 0 ? found.Node : found.Node = HmmNode(copy, found.Hmm, found.Best);
    }

    // The first HMM of a word is shared by all the left contexts that give it the same states.
    private int HmmNode(int copy, Allophone hmm, float lookAhead)
    {
        ref BranchCopy place = ref _tree[copy];
        NetworkNode node = new(place.State, hmm.Boundary, hmm, place.Branch, lookAhead, copy);
        if (graph.Tree[place.Branch].Depth > 1)
        {
            return Add(node);
        }

        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_wordStarts, Key(copy, hmm.Id), out bool exists);
        return exists ? number : number = Add(node);
    }

    private int Add(in NetworkNode node)
    {
        _cores.Add(new(node.Hmm, node.Hmm?.Tee is not null && !graph.Tree.Spellings[graph.Tree[node.Branch].First].IsPause));
        return _nodes.Add(node);
    }

    /// <summary>An HMM that paths may enter, with its look-ahead. It becomes a node when the first one does.</summary>
    private record struct Entrance(Allophone Hmm, float Best, int Node = -1);
}
