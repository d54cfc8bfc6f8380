using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars;

/// <summary>Collects the states and arcs of a <see cref="WordNetwork"/>.</summary>
internal sealed class WordNetworkBuilder
{
    /// <summary>The word of an arc that is passed in silence.</summary>
    public const int Empty = -1;

    /// <summary>A run no longer than this costs little more than its words do.</summary>
    private const int ShortRun = 20;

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
    public WordNetwork Build(int start, int end, string source, bool placesOwnSilences = false, SentenceParser? parser = null)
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
        if (!canFinish.Contains(start))
        {
            throw new InputException(source, "no sentence can be said, since no path leads from the start to the end.");
        }

        WordNetwork network = new(this, start, end) { Source = source, PlacesOwnSilences = placesOwnSilences, Parser = parser };
        (int head, int length) = LongestOptionalRun();
        if (length > Limits.OptionalRun
            || (length > ShortRun && (long)length * network.Arcs(head).Count() > Limits.OptionalRunWays))
        {
            throw new InputException(
                source, $"about {length} optional parts in a row are past the limit for a search. Use * or + instead.");
        }

        return network;
    }

    /// <summary>The path of empty arcs that passes the most forks: its first state, and how many. Loops count once.</summary>
    private (int Head, int Length) LongestOptionalRun()
    {
        int[] lengths = new int[ArcsByState.Count], arcsTried = new int[lengths.Length];
        bool[] isSeen = new bool[lengths.Length];
        Stack<int> path = [];
        for (int root = 0; root < lengths.Length; root++)
        {
            Visit(root);
            while (path.TryPeek(out int state))
            {
                List<WordArc> arcs = ArcsByState[state];
                if (arcsTried[state] == arcs.Count)
                {
                    lengths[path.Pop()] += arcs.Count > 1 ? 1 : 0;
                }
                else if (arcs[arcsTried[state]] is var arc && (arc.Word != Empty || !Visit(arc.Next)))
                {
                    lengths[state] = Math.Max(lengths[state], arc.Word == Empty ? lengths[arc.Next] : 0);
                    arcsTried[state]++;
                }
            }
        }

        return lengths.Index().MaxBy(run => run.Item);

        bool Visit(int state)
        {
            if (isSeen[state])
            {
                return false;
            }

            isSeen[state] = true;
            path.Push(state);
            return true;
        }
    }
}
