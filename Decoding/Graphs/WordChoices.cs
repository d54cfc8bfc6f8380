using AsrEngine.Data.Grammars;

namespace AsrEngine.Decoding.Graphs;

/// <summary>A spelling that a grammar state allows, the state that it leads to, and what the path pays for it.</summary>
internal readonly record struct Choice(int Spelling, int Next, float Weight, float LogProbability);

/// <summary>
/// The arcs of one grammar state in the order of the prefix tree, so that those below a branch are found by bisection.
/// </summary>
internal sealed class WordChoices
{
    private const int WorthRemembering = 32;
    private const float NoiseLogProbability = -5;

    private readonly Choice[] _choices;
    private Dictionary<int, float>? _bestByBranch;

    public WordChoices(SearchGraph graph, int state, WordChoices? fallback)
    {
        PrefixTree tree = graph.Tree;
        List<Choice> choices = [];
        void Add(int spelling, int next, float logProbability) =>
            choices.Add(new(spelling, next, graph.Weigh(tree.Spellings[spelling], logProbability), logProbability));

        // A unit of garbage costs as much as a noise and a word together, so that a word which fits as well wins.
        float garbage = NoiseLogProbability - Math.Max(graph.WordPenalty, 0) / Math.Max(graph.LanguageWeight, 1);
        foreach (WordArc arc in graph.Grammar.Arcs(state))
        {
            foreach (int spelling in tree.SpellingsOf(arc.Word))
            {
                Add(spelling, arc.Next, arc.LogProbability + (tree.Spellings[spelling].IsGarbage ? garbage : 0));
            }
        }

        foreach (int filler in tree.SpellingsOf(-1))
        {
            Add(filler, state, tree.Spellings[filler].IsPause ? 0 : NoiseLogProbability);
        }

        choices.Sort((a, b) => a.Spelling != b.Spelling ? a.Spelling - b.Spelling : a.Next - b.Next);
        (_choices, State, Fallback) = ([.. choices], state, fallback);
        FallbackWeight = graph.LanguageWeight * (graph.Grammar.BackOffFrom(state)?.LogWeight ?? 0);
    }

    public int State { get; }

    public int Count => _choices.Length;

    /// <summary>The choices of the state that this one backs off to.</summary>
    private WordChoices? Fallback { get; }

    private float FallbackWeight { get; }

    /// <summary>The state's own choices among the spellings from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public ReadOnlySpan<Choice> Within(int first, int end) => _choices.AsSpan(CountBefore(first)..CountBefore(end));

    /// <summary>The look-ahead: no word below the branch has a greater weight. Minus infinity if there is no such word.</summary>
    public float Best(Branch branch)
    {
        if (_bestByBranch is not null && _bestByBranch.TryGetValue(branch.Id, out float best))
        {
            return best;
        }

        ReadOnlySpan<Choice> own = Within(branch.First, branch.End);
        best = Fallback is null ? float.NegativeInfinity : FallbackWeight + Fallback.Best(branch);
        foreach (Choice choice in own)
        {
            best = Math.Max(best, choice.Weight);
        }

        if (own.Length >= WorthRemembering)
        {
            (_bestByBranch ??= [])[branch.Id] = best;
        }

        return best;
    }

    /// <summary>The choices of one spelling, after backing off as far as it takes, and the weight of backing off.</summary>
    public ReadOnlySpan<Choice> Of(int spelling, out float backOffWeight) =>
        Nearest(spelling, spelling + 1, out backOffWeight) is { } nearest ? nearest.Within(spelling, spelling + 1) : [];

    /// <summary>The first state on the way of backing off that has a choice of its own in a range of spellings.</summary>
    public WordChoices? Nearest(int first, int end, out float backOffWeight)
    {
        backOffWeight = 0;
        WordChoices? choices = this;
        while (choices is not null && choices.Within(first, end).IsEmpty)
        {
            backOffWeight += choices.FallbackWeight;
            choices = choices.Fallback;
        }

        return choices;
    }

    private int CountBefore(int spelling)
    {
        int low = 0, high = _choices.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = _choices[middle].Spelling < spelling ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
