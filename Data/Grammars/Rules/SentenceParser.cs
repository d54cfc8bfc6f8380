namespace AsrEngine.Data.Grammars.Rules;

/// <summary>What a sentence means under a grammar of rules.</summary>
/// <param name="Rule">The top rule that it matched.</param>
/// <param name="Tags">The tags on its path, each with a value, in the order in which their items end.</param>
internal sealed record Parse(string Rule, IReadOnlyList<Tag> Tags);

/// <summary>
/// Finds a sentence's best path through the network of a grammar's rules, and reads the tags on it. How a word sounds does not
/// depend on the path, so this is the path of the search, which therefore carries no tags.
/// </summary>
/// <param name="network">The states and arcs. Of a state's arcs, a later one is preferred where their paths tie.</param>
/// <param name="start">Where sentences start.</param>
/// <param name="end">Where they end.</param>
internal sealed class SentenceParser(WordNetworkBuilder network, int start, int end)
{
    // Two sums of the same weights may differ by this.
    private const double Rounding = 1e-5;

    /// <summary>The name of each top rule, by the state where it begins.</summary>
    public Dictionary<int, string> Roots { get; } = [];

    /// <summary>The tagged items, by the state where each begins. One ends when the path next reaches its end state.</summary>
    public Dictionary<int, (IReadOnlyList<Tag> Tags, int End)> Items { get; } = [];

    /// <summary>Null if the words, which are positions in the grammar's list, are no sentence.</summary>
    public Parse? Parse(IReadOnlyList<int> sentence)
    {
        if (BestPath(sentence) is not { } path)
        {
            return null;
        }

        List<Tag> tags = [];
        Stack<(IReadOnlyList<Tag> Tags, int End, int FirstWord)> open = [];
        foreach (Place place in path)
        {
            while (open.TryPeek(out var item) && item.End == place.State)
            {
                open.Pop();
                string words = Text(sentence.Take(item.FirstWord..place.Word));
                tags.AddRange(item.Tags
                    .Where(tag => tag.Value is not null || words.Length > 0)
                    .Select(tag => tag with { Value = tag.Value ?? words }));
            }

            if (Items.TryGetValue(place.State, out var entered))
            {
                open.Push((entered.Tags, entered.End, place.Word));
            }
        }

        return new(Roots[path[1].State], tags);
    }

    private string Text(IEnumerable<int> words) =>
        string.Join(' ', words.Select(word => network.Words[word]).Where(word => word != Grammar.Garbage));

    /// <summary>A depth-first walk over the steps that lie on best paths, so that of those the preferred one is found.</summary>
    private List<Place>? BestPath(IReadOnlyList<int> sentence)
    {
        Dictionary<Place, double> costs = LeastCosts(sentence);
        Place first = new(0, start), last = new(sentence.Count, end);
        Dictionary<Place, Place> sources = [];
        Stack<(Place Place, Place Source)> pending = new([(first, first)]);
        while (!sources.ContainsKey(last) && pending.TryPop(out var step))
        {
            if (sources.TryAdd(step.Place, step.Source))
            {
                foreach ((Place next, double cost) in Steps(step.Place, sentence))
                {
                    if (costs[step.Place] + cost <= costs[next] + Rounding)
                    {
                        pending.Push((next, step.Place));
                    }
                }
            }
        }

        if (!sources.ContainsKey(last))
        {
            return null;
        }

        List<Place> path = [last];
        while (path[^1] != first)
        {
            path.Add(sources[path[^1]]);
        }

        path.Reverse();
        return path;
    }

    // Dijkstra's search. A cost is a negative log probability.
    private Dictionary<Place, double> LeastCosts(IReadOnlyList<int> sentence)
    {
        Dictionary<Place, double> costs = [];
        PriorityQueue<Place, double> pending = new([(new Place(0, start), 0.0)]);
        while (pending.TryDequeue(out Place place, out double sum))
        {
            if (costs.TryAdd(place, sum))
            {
                foreach ((Place next, double cost) in Steps(place, sentence))
                {
                    pending.Enqueue(next, sum + cost);
                }
            }
        }

        return costs;
    }

    private IEnumerable<(Place Next, double Cost)> Steps(Place place, IReadOnlyList<int> sentence)
    {
        foreach (WordArc arc in network.ArcsByState[place.State])
        {
            bool isEmpty = arc.Word == WordNetworkBuilder.Empty;
            if (isEmpty || (place.Word < sentence.Count && arc.Word == sentence[place.Word]))
            {
                yield return (new(isEmpty ? place.Word : place.Word + 1, arc.Next), -arc.LogProbability);
            }
        }
    }

    /// <summary>A state of the network, after so many words of the sentence.</summary>
    private readonly record struct Place(int Word, int State);
}
