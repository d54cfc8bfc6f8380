namespace AsrEngine.Data.Grammars;

/// <summary>
/// A finite-state grammar. It is stored with its empty arcs, which keeps it small, and hides them by following them on request.
/// </summary>
internal sealed class WordNetwork(WordNetworkBuilder network, int start, int end) : Grammar
{
    private const int Empty = WordNetworkBuilder.Empty;

    private readonly List<List<WordArc>> _arcs = network.ArcsByState;

    public override IReadOnlyList<string> Words { get; } = network.Words;

    public override int Start => start;

    public override IEnumerable<WordArc> Arcs(int state)
    {
        foreach (WordArc way in Closure(state))
        {
            foreach (WordArc arc in _arcs[way.Next])
            {
                if (arc.Word != Empty)
                {
                    yield return SkipAhead(arc with { LogProbability = way.LogProbability + arc.LogProbability });
                }
            }
        }
    }

    public override float Final(int state) =>
        Closure(state).Find(way => way.Next == end) is { Word: Empty } way ? way.LogProbability : float.NegativeInfinity;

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
    /// </summary>
    private List<WordArc> Closure(int state)
    {
        List<WordArc> ways = [new(Empty, state, 0)];
        if (!_arcs[state].Exists(arc => arc.Word == Empty))
        {
            return ways;
        }

        HashSet<int> visited = [state];
        PriorityQueue<int, float> pending = new();
        for (int i = 0; i < ways.Count; i++)
        {
            foreach (WordArc arc in _arcs[ways[i].Next])
            {
                if (arc.Word == Empty)
                {
                    pending.Enqueue(arc.Next, -ways[i].LogProbability - arc.LogProbability);
                }
            }

            while (pending.TryDequeue(out int next, out float cost))
            {
                if (visited.Add(next))
                {
                    ways.Add(new(Empty, next, -cost));
                    break;
                }
            }
        }

        return ways;
    }
}
