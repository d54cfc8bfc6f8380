using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Grammars;

namespace AsrEngine.Decoding.Graphs;

/// <summary>A spelling that a grammar state allows, and the state that it leads to.</summary>
internal readonly record struct Choice(int Spelling, int Next, float LogProbability);

/// <summary>The arcs of each grammar state in the order of the prefix tree, so that those below a branch are a range.</summary>
/// <remarks>Safe to share between threads. It remembers the states that take longest to sort, up to a limit.</remarks>
internal sealed class WordChoices(SearchGraph graph)
{
    private const int WorthRemembering = 4000, MostRemembered = 300_000;
    private const float NoiseLogProbability = -5;

    private readonly ConcurrentDictionary<int, Choice[]> _large = [];
    private int _remembered;

    /// <summary>A state's own choices, and the fillers that the graph inserts.</summary>
    /// <param name="state">The state.</param>
    /// <param name="room">Takes them, unless they are remembered here.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ArraySegment<Choice> At(int state, ref Arena<Choice> room)
    {
        if (_large.TryGetValue(state, out Choice[]? known))
        {
            return known;
        }

        WordArc[] arcs = graph.Grammar.Arcs(state) is var all && all is WordArc[] array ? array : [.. all];
        int count = graph.Tree.SpellingsOf(-1).Length;
        foreach (WordArc arc in arcs)
        {
            count += graph.Tree.SpellingsOf(arc.Word).Length;
        }

        // The commonest words have the most successors, and are soon met.
        bool isRemembered = count >= WorthRemembering && _remembered < MostRemembered;
        ArraySegment<Choice> choices = isRemembered ? new Choice[count] : room.Append(count);
        List(state, arcs, choices);
        Sort(choices, isRemembered ? new Choice[count] : room.Append(count));
        room.Count -= isRemembered ? 0 : count;
        if (isRemembered && _large.TryAdd(state, choices.Array!))
        {
            Interlocked.Add(ref _remembered, count);
        }

        return choices;
    }

    /// <summary>The number of choices whose spellings come before this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void List(int state, WordArc[] arcs, Span<Choice> choices)
    {
        (PrefixTree tree, int next) = (graph.Tree, 0);

        // A unit of garbage costs as much as a noise and a word together, so that a word which fits as well wins.
        float garbage = NoiseLogProbability - Math.Max(graph.WordPenalty, 0) / Math.Max(graph.LanguageWeight, 1);
        foreach (WordArc arc in arcs)
        {
            float ofWord = arc.LogProbability + (arc.Word == graph.GarbageNumber ? garbage : 0);
            foreach (Variant variant in tree.SpellingsOf(arc.Word))
            {
                choices[next++] = new(variant.Spelling, arc.Next, ofWord + variant.LogProbability);
            }
        }

        foreach ((int filler, float logProbability) in tree.SpellingsOf(-1))
        {
            choices[next++] = new(filler, state, (tree.Spellings[filler].IsPause ? 0 : NoiseLogProbability) + logProbability);
        }
    }

    // A radix sort: by the low half of the spelling's bits, and then by the high half.
    private void Sort(Span<Choice> choices, Span<Choice> spare)
    {
        int bits = (int.Log2(graph.Tree.Spellings.Length) + 2) / 2;
        SortByDigit(choices, spare, 0, bits);
        SortByDigit(spare, choices, bits, bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByDigit(ReadOnlySpan<Choice> choices, Span<Choice> sorted, int shift, int bits)
    {
        int mask = (1 << bits) - 1;
        Span<int> places = stackalloc int[mask + 2];
        foreach (Choice choice in choices)
        {
            places[1 + (choice.Spelling >> shift & mask)]++;
        }

        for (int digit = 0, before = 0; digit < places.Length; digit++)
        {
            places[digit] = before += places[digit];
        }

        foreach (Choice choice in choices)
        {
            sorted[places[choice.Spelling >> shift & mask]++] = choice;
        }
    }
}
