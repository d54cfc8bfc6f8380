namespace AsrEngine.Data.Grammars;

/// <summary>
/// A finite-state grammar. It is stored with its empty arcs, which keeps it small, and hides them by following them on request.
/// </summary>
internal sealed class WordNetwork(WordNetworkBuilder network, int start, int end) : Grammar
{
    private const int Empty = WordNetworkBuilder.Empty;

    /// <summary>The share by which two sums of the same weights may differ.</summary>
    private const float Rounding = 1e-5f;

    private readonly List<List<WordArc>> _arcs = network.ArcsByState;

    public override IReadOnlyList<string> Words { get; } = network.Words;

    public override int Start => start;

    public override IEnumerable<WordArc> Arcs(int state)
    {
        List<WordArc> arcs = [];
        foreach (WordArc way in Closure(state))
        {
            foreach (WordArc arc in _arcs[way.Next])
            {
                if (arc.Word != Empty)
                {
                    arcs.Add(SkipAhead(arc with { LogProbability = way.LogProbability + arc.LogProbability }));
                }
            }
        }

        return arcs.DistinctBy(arc => arc.Word).Count() == arcs.Count ? arcs : WithoutRedundant(arcs);
    }

    public override float Final(int state) =>
        Closure(state).Find(way => way.Next == end) is { Word: Empty } way ? way.LogProbability : float.NegativeInfinity;

    /// <summary>
    /// In [a] [a] [a], taking the first "a" leaves open all that taking a later one does. So an arc is dropped if an earlier one
    /// has its word, and empty arcs lead on from there to its state at no greater cost. No sentence's best score changes.
    /// </summary>
    private List<WordArc> WithoutRedundant(List<WordArc> arcs)
    {
        HashSet<int> targets = [.. arcs.Select(arc => arc.Next)];
        Dictionary<int, List<WordArc>> waysOn = [];
        List<WordArc> kept = [];
        foreach (IGrouping<int, WordArc> sameWord in arcs.GroupBy(arc => arc.Word))
        {
            Dictionary<int, float> reached = [];
            float Reached(int state) => reached.GetValueOrDefault(state, float.NegativeInfinity);
            int left = sameWord.Count();
            foreach (WordArc arc in sameWord)
            {
                left--;
                if (Reached(arc.Next) >= arc.LogProbability - Rounding * Math.Abs(arc.LogProbability))
                {
                    continue;
                }

                kept.Add(arc);
                if (left > 0)
                {
                    waysOn[arc.Next] = waysOn.GetValueOrDefault(arc.Next) ?? Closure(arc.Next).FindAll(IsToTarget);
                    foreach (WordArc way in waysOn[arc.Next])
                    {
                        reached[way.Next] = Math.Max(Reached(way.Next), arc.LogProbability + way.LogProbability);
                    }
                }
            }
        }

        return kept;

        bool IsToTarget(WordArc way) => targets.Contains(way.Next);
    }

    // States whose only way on is one empty arc are all the same state to the search, which then keeps one copy of what follows.
    private WordArc SkipAhead(WordArc arc)
    {
        for (int steps = 0; steps < _arcs.Count && arc.Next != end && _arcs[arc.Next] is [{ Word: Empty } only]; steps++)
        {
            arc = new(arc.Word, only.Next, arc.LogProbability + only.LogProbability);
        }

        return arc;
    }

    /// <summary>
    /// The best way to each state that empty arcs reach. Dijkstra's search visits each once, so cycles do no harm.
    /// Of two that cost the same, the nearer comes first.
    /// </summary>
    private List<WordArc> Closure(int state)
    {
        List<WordArc> ways = [new(Empty, state, 0)];
        if (!_arcs[state].Exists(arc => arc.Word == Empty))
        {
            return ways;
        }

        HashSet<int> visited = [state];
        PriorityQueue<int, (float Cost, int Source)> pending = new();
        for (int i = 0; i < ways.Count; i++)
        {
            foreach (WordArc arc in _arcs[ways[i].Next])
            {
                if (arc.Word == Empty)
                {
                    pending.Enqueue(arc.Next, (-ways[i].LogProbability - arc.LogProbability, i));
                }
            }

            while (pending.TryDequeue(out int next, out (float Cost, int Source) way))
            {
                if (visited.Add(next))
                {
                    ways.Add(new(Empty, next, -way.Cost));
                    break;
                }
            }
        }

        return ways;
    }
}
