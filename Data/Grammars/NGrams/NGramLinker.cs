namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>Turns n-grams into an automaton: a state for each history, and an arc from it for each n-gram.</summary>
internal static class NGramLinker
{
    private const int Root = NGramTrie.Root;

    /// <param name="trie">The n-grams.</param>
    /// <param name="byOrder">Their numbers: those of the unigrams, of the bigrams, and so on.</param>
    public static NGramTables Link(NGramTrie trie, List<int>[] byOrder)
    {
        int[] children = new int[trie.Count], stateOf = new int[trie.Count];
        for (int number = Root + 1; number < trie.Count; number++)
        {
            children[trie[number].History]++;
        }

        int[] histories =
            [Root, .. byOrder[..^1].SelectMany(numbers => numbers).Where(n => children[n] > 0 || trie[n].LogBackOff != 0)];
        var states = new NGramState[histories.Length + 1];
        var arcs = new WordArc[trie.Count - 1];
        for (int state = Root; state < histories.Length; state++)
        {
            stateOf[histories[state]] = state;
            states[state + 1].FirstArc = states[state].FirstArc + children[histories[state]];
        }

        // Until it is linked, an arc leads to the number of its n-gram.
        for (int number = Root + 1; number < trie.Count; number++)
        {
            int history = trie[number].History;
            arcs[states[stateOf[history]].FirstArc + --children[history]] = new(trie[number].Word, number, 0);
        }

        // Everything that a state backs off to is ready before it.
        for (int state = Root; state < histories.Length; state++)
        {
            Span<WordArc> own = ArcsOf(state);
            own.Sort((a, b) => a.Word - b.Word);
            foreach (ref WordArc arc in own)
            {
                (NGram nGram, int longer, BackOff shorter) = (trie[arc.Next], stateOf[arc.Next], states[state].BackOff);
                WordArc backedOff = state == Root ? new(arc.Word, Root, 0) : Step(shorter.State, arc.Word, 0);
                states[longer].BackOff = longer == Root ? default : new(backedOff.Next, nGram.LogBackOff);
                arc = new(
                    arc.Word,
                    longer == Root ? backedOff.Next : longer,
                    float.IsNaN(nGram.LogProbability) ? shorter.LogWeight + backedOff.LogProbability : nGram.LogProbability);
            }
        }

        return NGramTables.Of(states, arcs);

        Span<WordArc> ArcsOf(int state) => arcs.AsSpan(states[state].FirstArc..states[state + 1].FirstArc);

        WordArc Step(int state, int word, float backOff) =>
            ArcsOf(state).BinarySearch(new ArcOf(word)) is >= 0 and int found
                ? ArcsOf(state)[found] with { LogProbability = backOff + ArcsOf(state)[found].LogProbability }
            : state == Root ? new(word, Root, float.NegativeInfinity)
            : Step(states[state].BackOff.State, word, backOff + states[state].BackOff.LogWeight);
    }

    private readonly struct ArcOf(int word) : IComparable<WordArc>
    {
        public int CompareTo(WordArc other) => word - other.Word;
    }
}
