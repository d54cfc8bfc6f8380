namespace AsrEngine.Data.Grammars;

/// <summary>Collects the states and arcs of a <see cref="WordNetwork"/>.</summary>
internal sealed class WordNetworkBuilder
{
    /// <summary>The word of an arc that is passed in silence.</summary>
    public const int Empty = -1;

    private readonly Dictionary<string, int> _numbers = [];

    public List<string> Words { get; } = [];

    public List<List<WordArc>> ArcsByState { get; } = [];

    public int ArcCount { get; private set; }

    public int AddState()
    {
        ArcsByState.Add([]);
        return ArcsByState.Count - 1;
    }

    /// <summary>Adds an arc, which is empty if <paramref name="word"/> is null.</summary>
    public void AddArc(int from, int to, string? word = null, float logProbability = 0)
    {
        if (word is not null && _numbers.TryAdd(word, Words.Count))
        {
            Words.Add(word);
        }

        ArcsByState[from].Add(new(word is null ? Empty : _numbers[word], to, logProbability));
        ArcCount++;
    }

    /// <summary>The network of a file, without its dead ends, in which a search could be trapped.</summary>
    public WordNetwork Build(int start, int end, string source, bool placesOwnSilences = false)
    {
        ILookup<int, int> sources = ArcsByState
            .SelectMany((arcs, from) => arcs.Select(arc => (From: from, To: arc.Next)))
            .ToLookup(arc => arc.To, arc => arc.From);
        HashSet<int> canFinish = [end];
        for (Stack<int> pending = new([end]); pending.TryPop(out int state);)
        {
            foreach (int before in sources[state].Where(canFinish.Add))
            {
                pending.Push(before);
            }
        }

        ArcsByState.ForEach(arcs => arcs.RemoveAll(arc => !canFinish.Contains(arc.Next)));
        return canFinish.Contains(start)
            ? new(this, start, end) { Source = source, PlacesOwnSilences = placesOwnSilences }
            : throw new InputException(source, "no sentence can be said, since no path leads from the start to the end.");
    }
}
