using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>
/// The part of a search graph that paths have entered, as a network of HMMs: the allophones of the copies of branches in a
/// <see cref="LookAheadTree"/>, and the junctions between words. It is only a cache, which starts afresh when it is full.
/// </summary>
/// <remarks>Not thread-safe: each decoder has its own.</remarks>
internal sealed class HmmNetwork(SearchGraph graph, long mostBytes = 6_000_000)
{
    /// <summary>The most words in a row that may take no time. A loop of tee models would otherwise never end.</summary>
    public const int MostEmptyWords = 8;

    // Arcs are unfolded this much further down than a token asks for, since a better one usually follows it.
    private const float Headroom = 10;

    private readonly LookAheadTree _tree = new(graph);
    private readonly Dictionary<long, int> _junctionNodes = [], _wordStarts = [];
    private readonly Dictionary<long, Run> _wordEntrances = [];
    private readonly List<(Choice Choice, float Weight)> _wordEnds = [];
    private Arena<NetworkNode> _nodes = new();
    private Arena<Junction> _junctions = new();
    private Arena<int> _entrances = new();
    private Arena<NetworkArc> _arcs = new(), _gathered = new();
    private Arena<(NetworkNode, int, int)> _kept = new();
    private Arena<long> _keys = new();
    private (int State, bool Answer)?[] _canGoOn = [];
    private long _renewedBytes;

    public SearchGraph Graph => graph;

    public int Count => _nodes.Count;

    /// <summary>Whether it holds so much, beyond what the last renewal had to keep, that it should be renewed.</summary>
    public bool IsOvergrown => Bytes - _renewedBytes > Math.Max(mostBytes, _renewedBytes);

    /// <summary>The junction where every path begins.</summary>
    public int Start => JunctionOf(graph.Grammar.Start, graph.Allophones.Open.AtWordEnd);

    private long Bytes => _tree.Bytes + _nodes.Bytes + _junctions.Bytes + _entrances.Bytes + _arcs.Bytes;

    /// <summary>Valid until the network next grows.</summary>
    public ref NetworkNode this[int node] => ref _nodes[node];

    /// <summary>The grammar state that a junction leads on from.</summary>
    public int StateAt(int junction) => _junctions[_nodes[junction].Owner].GrammarState;

    /// <summary>The first spelling that an HMM node may be part of.</summary>
    public SpeltWord FirstSpelling(int node) => graph.Tree.Spellings[graph.Tree[_tree[_nodes[node].Owner].Branch].First];

    /// <summary>The ways on from a node, best first. Those lighter than <paramref name="least"/> may be missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<NetworkArc> Arcs(int node, float least = float.NegativeInfinity)
    {
        ref NetworkNode from = ref _nodes[node];
        return _arcs[least >= from.LeastWeight ? from.Arcs : Expand(node, least - Headroom)];
    }

    /// <summary>The weight of ending the utterance at a junction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Final(int junction)
    {
        ref Junction found = ref _junctions[_nodes[junction].Owner];
        return float.IsNaN(found.Final) ? found.Final = FinalWeight(found.GrammarState, found.Boundary) : found.Final;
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renew(Span<int> kept)
    {
        _kept.Count = 0;
        Span<(NetworkNode Node, int State, int Branch)> old = _kept.Append(kept.Length);
        for (int i = 0; i < kept.Length; i++)
        {
            NetworkNode node = _nodes[kept[i]];
            old[i] = (node, _tree[node.Owner].State, _tree[node.Owner].Branch);
        }

        _tree.Clear();
        _junctionNodes.Clear();
        _wordStarts.Clear();
        _wordEntrances.Clear();
        (_nodes.Count, _junctions.Count, _entrances.Count, _arcs.Count) = (0, 0, 0, 0);
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = Restore(old[i].Node, old[i].State, old[i].Branch);
            _nodes[kept[i]].Slot = old[i].Node.Slot;
        }

        _renewedBytes = Bytes;
    }

    // The halves are mixed, since a long's hash is their exclusive or, and both are small numbers.
    private static long Key(int large, int small) => ((long)small << 32) + (uint)(large * 0x2C9277B5);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Restore(NetworkNode node, int state, int wanted)
    {
        (int copy, int left) = (_tree.RootOf(state), -1);
        for (int branch = PrefixTree.Root; branch != wanted; branch = _tree[copy].Branch)
        {
            int child = 0;
            while (graph.Tree.ChildrenOf(branch)[child].End <= graph.Tree[wanted].First)
            {
                child++;
            }

            left = branch == PrefixTree.Root ? -1 : graph.Allophones.ContextOf(graph.Tree[branch].Unit);
            copy = _tree.Ways(copy)[child].Copy;
        }

        if (left < 0)
        {
            return WordStart(copy, new(node.Hmm!), node.LookAhead);
        }

        int number = Inside(copy, left).First;
        while (_nodes[number].Hmm != node.Hmm)
        {
            number++;
        }

        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Run Expand(int number, float least)
    {
        NetworkNode node = _nodes[number];
        bool isJunction = node.Hmm is null, isWhole = true;
        Boundary boundary = node.Hmm?.Boundary ?? _junctions[node.Owner].Boundary;
        int copy = isJunction ? _tree.RootOf(StateAt(number)) : node.Owner;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        bool IsWanted(float weight)
        {
            isWhole &= weight >= least || float.IsNegativeInfinity(weight);
            return weight >= least;
        }

        _gathered.Count = 0;
        ReadOnlySpan<Way> ways = _tree.Ways(copy);
        ReadOnlySpan<Branch> children = graph.Tree.ChildrenOf(_tree[copy].Branch);
        for (int i = 0; i < ways.Length; i++)
        {
            Way way = ways[i];
            if (way.Copy >= 0 && boundary.Admits(children[i].Unit, inNextWord: isJunction) && IsWanted(way.Best - node.LookAhead))
            {
                bool maySkip = graph.Allophones.HasTee(children[i].Unit) && !graph.Tree.Spellings[children[i].First].IsPause;
                (int first, int count) = isJunction ? Entrances(way.Copy, boundary.Left) : Inside(way.Copy, boundary.Left);
                for (int next = first; next < first + count; next++)
                {
                    int target = isJunction ? _entrances[next] : next;
                    if (way.BackOff + _nodes[target].LookAhead - node.LookAhead is var weight && IsWanted(weight))
                    {
                        _gathered.Add(new(target, weight, maySkip ? NetworkArc.IntoSkippableHmm : NetworkArc.IntoHmm));
                    }
                }
            }
        }

        foreach ((Choice end, float weight) in WordEnds(copy))
        {
            if (IsWanted(weight - node.LookAhead) && CanGoOn(graph.Grammar.ShortestHistory(end.Next), boundary))
            {
                _gathered.Add(new(JunctionOf(end.Next, boundary.AtWordEnd), weight - node.LookAhead, end.Spelling));
            }
        }

        // The 1 allows for the rounding of a look-ahead.
        _nodes[number].LeastWeight = isWhole ? float.NegativeInfinity : least + 1;
        return _nodes[number].Arcs = StoreBestFirst(_gathered[_gathered.Since(0)]);
    }

    // A stable order, so that ties never depend on the numbers that nodes happened to get.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

    /// <summary>The nodes of a branch that begins no word, and so has but one left context.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Run Inside(int copy, int left) =>
        _tree[copy].Nodes is { IsKnown: true } known ? known : AddAllophones(copy, left, startsWord: false);

    /// <summary>The entrances to a branch that begins a word, after a left context. Each is the number of a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Run Entrances(int copy, int left) =>
        _wordEntrances.TryGetValue(Key(copy, left), out Run known) ? known : AddAllophones(copy, left, startsWord: true);

    /// <summary>Makes a node of each allophone of a branch that leads to a word, with the weight of the best such word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Run AddAllophones(int copy, int left, bool startsWord)
    {
        int branch = _tree[copy].Branch;
        (Form[] forms, int[]? before) = graph.Allophones.After(left, graph.Tree[branch].Unit, startsWord);
        Span<float> bests = stackalloc float[forms.Length];
        bests.Fill(float.NegativeInfinity);
        ReadOnlySpan<Way> ways = _tree.Ways(copy);
        ReadOnlySpan<Branch> children = graph.Tree.ChildrenOf(branch);
        for (int i = 0; i < ways.Length; i++)
        {
            ref float best = ref bests[before?[children[i].Unit] ?? 0];
            best = float.MaxNative(best, ways[i].Best);
        }

        foreach ((Choice end, float weight) in WordEnds(copy))
        {
            int next = graph.Grammar.ShortestHistory(end.Next);
            for (int i = 0; i < bests.Length; i++)
            {
                bests[i] = weight > bests[i] && CanGoOn(next, in forms[i]) ? weight : bests[i];
            }
        }

        int first = startsWord ? _entrances.Count : _nodes.Count;
        for (int i = 0; i < bests.Length; i++)
        {
            if (bests[i] > float.NegativeInfinity && startsWord)
            {
                _entrances.Add(WordStart(copy, forms[i], bests[i]));
            }
            else if (bests[i] > float.NegativeInfinity)
            {
                _nodes.Add(new(forms[i].Hmm, copy, bests[i]));
            }
        }

        return startsWord ? _wordEntrances[Key(copy, left)] = _entrances.Since(first) : _tree[copy].Nodes = _nodes.Since(first);
    }

    // The first HMM of a word is shared by all the left contexts that give it the same states.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int WordStart(int copy, Form form, float lookAhead)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_wordStarts, Key(copy, form.Id), out bool exists);
        return exists ? number : number = _nodes.Add(new(form.Hmm, copy, lookAhead));
    }

    /// <summary>The words that end on a branch. Valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<(Choice Choice, float Weight)> WordEnds(int copy)
    {
        _wordEnds.Clear();
        _tree.FindWordEnds(copy, _wordEnds);
        return CollectionsMarshal.AsSpan(_wordEnds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanGoOn(int state, in Form form) =>
        form.BoundaryId < _canGoOn.Length && _canGoOn[form.BoundaryId] is { } last && last.State == state
            ? last.Answer
            : CanGoOn(state, form.Hmm.Boundary);

    /// <summary>Whether anything can follow across a boundary, from a state that backs off no further.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CanGoOn(int state, Boundary boundary)
    {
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int JunctionOf(int state, Boundary boundary)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_junctionNodes, Key(state, boundary.Id), out bool exists);
        return exists ? number : number = _nodes.Add(new(null, _junctions.Add(new(state, boundary)), 0));
    }
}
