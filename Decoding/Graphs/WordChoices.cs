using System.Collections.Concurrent;
using AsrEngine.Data.Grammars;

namespace AsrEngine.Decoding.Graphs;

/// <summary>A spelling that a grammar state allows, and the state that it leads to.</summary>
internal readonly record struct Choice(int Spelling, int Next, float LogProbability);

/// <summary>The arcs of each grammar state in the order of the prefix tree, so that those below a branch are a range.</summary>
/// <remarks>Safe to share between threads. It remembers the states that take long to sort, up to a limit.</remarks>
internal sealed class WordChoices(SearchGraph graph)
{
    private const int WorthRemembering = 64, MostRemembered = 1_000_000;
    private const float NoiseLogProbability = -5;

    private readonly ConcurrentDictionary<int, Choice[]> _large = [];
    private int _remembered;

    /// <summary>A state's own choices, and the fillers that the graph inserts.</summary>
    public Choice[] At(int state)
    {
        if (_large.TryGetValue(state, out Choice[]? known))
        {
            return known;
        }

        Choice[] choices = Sorted(state);
        if (choices.Length >= WorthRemembering)
        {
            if (Interlocked.Add(ref _remembered, choices.Length) > MostRemembered)
            {
                _large.Clear();
                _remembered = choices.Length;
            }

            _large[state] = choices;
        }

        return choices;
    }

    /// <summary>The number of choices whose spellings come before this one.</summary>
    public static int CountBefore(ReadOnlySpan<Choice> choices, int spelling)
    {
        int low = 0, high = choices.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = choices[middle].Spelling < spelling ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private Choice[] Sorted(int state)
    {
        PrefixTree tree = graph.Tree;
        WordArc[] arcs = graph.Grammar.Arcs(state) is var all && all is WordArc[] array ? array : [.. all];
        int count = tree.SpellingsOf(-1).Length, next = 0;
        foreach (WordArc arc in arcs)
        {
            count += tree.SpellingsOf(arc.Word).Length;
        }

        (Choice[] choices, long[] keys) = (new Choice[count], new long[count]);
        void Add(int spelling, int target, float logProbability)
        {
            keys[next] = ((long)spelling << 32) + target;
            choices[next++] = new(spelling, target, logProbability + tree.Spellings[spelling].LogProbability);
        }

        // A unit of garbage costs as much as a noise and a word together, so that a word which fits as well wins.
        float garbage = NoiseLogProbability - Math.Max(graph.WordPenalty, 0) / Math.Max(graph.LanguageWeight, 1);
        foreach (WordArc arc in arcs)
        {
            foreach (int spelling in tree.SpellingsOf(arc.Word))
            {
                Add(spelling, arc.Next, arc.LogProbability + (arc.Word == graph.GarbageNumber ? garbage : 0));
            }
        }

        foreach (int filler in tree.SpellingsOf(-1))
        {
            Add(filler, state, tree.Spellings[filler].IsPause ? 0 : NoiseLogProbability);
        }

        Array.Sort(keys, choices);
        return choices;
    }
}
