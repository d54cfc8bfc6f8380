using System.Runtime.CompilerServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>A way to the words below a branch: the copy of it that a path takes, or -1 if there are no such words.</summary>
/// <param name="Copy">That of the first state on the way of backing off that has a word of its own there.</param>
/// <param name="BackOff">The weight of backing off so far.</param>
/// <param name="Best">The look-ahead, backing off included: no word below the branch has a greater weight.</param>
internal readonly record struct Way(int Copy, float BackOff, float Best)
{
    public static Way None => new(-1, 0, float.NegativeInfinity);

    public Way Plus(float weight) => new(Copy, BackOff + weight, Best + weight);
}

/// <summary>One grammar state's copy of one branch.</summary>
/// <param name="State">The grammar state.</param>
/// <param name="Branch">The number of the branch.</param>
/// <param name="Choices">The state's own choices below it.</param>
/// <param name="Shorter">The way to the same branch by backing off.</param>
internal record struct BranchCopy(int State, int Branch, ArraySegment<Choice> Choices, Way Shorter)
{
    /// <summary>The way to each child of the branch.</summary>
    public Run Ways = Run.Unknown;

    /// <summary>Where the network keeps the HMMs of a branch that begins no word, and so has but one left context.</summary>
    public Run Nodes = Run.Unknown;
}

/// <summary>
/// Language-model look-ahead (Ortmanns, Ney and Eiden 1996), grown as far as paths go. In effect each grammar state has its own
/// copy of the prefix tree. But on a branch where an n-gram history has no word of its own, paths move into the copy of the
/// shorter history. That is exact, and it keeps the copies small.
/// </summary>
internal sealed class LookAheadTree(SearchGraph graph)
{
    private readonly Dictionary<int, int> _roots = [];
    private Arena<BranchCopy> _copies = new();
    private Arena<Way> _ways = new();
    private Arena<Choice> _choices = new();

    public long Bytes => _copies.Bytes + _ways.Bytes + _choices.Bytes;

    public ref BranchCopy this[int copy] => ref _copies[copy];

    public void Clear()
    {
        _roots.Clear();
        (_copies.Count, _ways.Count, _choices.Count) = (0, 0, 0);
    }

    /// <summary>A state's copy of the root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int RootOf(int state)
    {
        if (!_roots.TryGetValue(state, out int root))
        {
            Way shorter = graph.Grammar.BackOffFrom(state) is { } backOff
                ? new(RootOf(backOff.State), graph.LanguageWeight * backOff.LogWeight, 0)
                : Way.None;
            _roots[state] = root = _copies.Add(new(state, PrefixTree.Root, graph.Choices.At(state, ref _choices), shorter));
        }

        return root;
    }

    /// <summary>The way to each child of a copy's branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Way> Ways(int copy) => _copies[copy].Ways is { IsKnown: true } known ? _ways[known] : Grow(copy);

    /// <summary>Adds the words that end on a copy's branch, each with its exact weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindWordEnds(int copy, List<(Choice Choice, float Weight)> ends)
    {
        Branch branch = graph.Tree[_copies[copy].Branch];
        for (int spelling = branch.First; spelling < branch.FirstLonger; spelling++)
        {
            foreach (Choice choice in ChoicesOf(copy, spelling, out float backOff))
            {
                ends.Add((choice, backOff + graph.Weigh(spelling, choice.LogProbability)));
            }
        }
    }

    /// <summary>The choices of a spelling below a copy, after backing off as far as it takes, and the weight of that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Choice> ChoicesOf(int copy, int spelling, out float backOff)
    {
        for (backOff = 0; copy >= 0; (backOff, copy) = (backOff + _copies[copy].Shorter.BackOff, _copies[copy].Shorter.Copy))
        {
            // Those that end on a branch come first, so they need no search.
            ReadOnlySpan<Choice> choices = _copies[copy].Choices;
            choices = choices is [var first, ..] && first.Spelling < spelling
                ? choices[WordChoices.CountBefore(choices, spelling)..]
                : choices;
            int count = 0;
            while (count < choices.Length && choices[count].Spelling == spelling)
            {
                count++;
            }

            if (count > 0)
            {
                return choices[..count];
            }
        }

        return [];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Way> Grow(int copy)
    {
        (int state, int number, ArraySegment<Choice> own, Way shorter) = _copies[copy];
        Branch branch = graph.Tree[number];
        ReadOnlySpan<Way> shorterWays = shorter.Copy < 0 || branch.Children.Count == 0 ? [] : Ways(shorter.Copy);
        ReadOnlySpan<Choice> choices = own;
        int firstWay = _ways.Count, next = 0;
        while (next < choices.Length && choices[next].Spelling < branch.FirstLonger)
        {
            next++;
        }

        for (int i = 0; i < branch.Children.Count; i++)
        {
            Way backedOff = shorterWays.IsEmpty ? Way.None : shorterWays[i].Plus(shorter.BackOff);
            (int child, int first, float best) = (branch.Children.First + i, next, backedOff.Best);
            for (int end = graph.Tree[child].End; next < choices.Length && choices[next].Spelling < end; next++)
            {
                best = float.MaxNative(best, graph.Weigh(choices[next].Spelling, choices[next].LogProbability));
            }

            _ways.Add(next == first
                ? backedOff
                : new(_copies.Add(new(state, child, own.Slice(first, next - first), backedOff)), 0, best));
        }

        return _ways[_copies[copy].Ways = _ways.Since(firstWay)];
    }
}
