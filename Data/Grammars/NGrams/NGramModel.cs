using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>A history: its arcs end where the next state's begin. They are sorted by word, sentence marks first.</summary>
internal record struct NGramState(int FirstArc, BackOff BackOff);

/// <summary>
/// A back-off n-gram language model: P(w | h) is the n-gram's own if there is one, and otherwise backoff(h) P(w | h less its
/// first word). A state is the longest end of the history that the model knows anything about. Shorter histories come first.
/// </summary>
/// <remarks>Its two tables are plain bytes, so that they can lie in a mapped file (<see cref="NGramFile"/>).</remarks>
internal sealed class NGramModel : Grammar
{
    /// <summary>The highest order that is read or estimated.</summary>
    public const int HighestOrder = 20;

    private const int Root = NGramTrie.Root;

    public NGramModel(IReadOnlyList<string> words, int[] counts, ReadOnlyMemory<byte> states, ReadOnlyMemory<byte> arcs) =>
        (Words, Counts, StateBytes, ArcBytes) = (words, counts, states, arcs);

    public NGramModel(NGramTrie trie, int order)
    {
        List<int>[] byOrder = trie.ByOrder(order);
        Words = trie.Words;
        Counts = [.. byOrder.Select(numbers => numbers.Count(number => !float.IsNaN(trie[number].LogProbability)))];
        int[] children = new int[trie.Count], stateOf = new int[trie.Count];
        for (int number = Root + 1; number < trie.Count; number++)
        {
            children[trie[number].History]++;
        }

        int[] histories =
            [Root, .. byOrder[..^1].SelectMany(numbers => numbers).Where(n => children[n] > 0 || trie[n].LogBackOff != 0)];
        StateBytes = Table(histories.Length + 1, out Span<NGramState> states);
        ArcBytes = Table(trie.Count - 1, out Span<WordArc> arcs);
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
            Span<WordArc> own = arcs[states[state].FirstArc..states[state + 1].FirstArc];
            own.Sort((a, b) => a.Word - b.Word);
            foreach (ref WordArc arc in own)
            {
                (NGram nGram, int longer, BackOff shorter) = (trie[arc.Next], stateOf[arc.Next], states[state].BackOff);
                WordArc backedOff = state == Root ? new(arc.Word, Root, 0) : Step(shorter.State, arc.Word);
                states[longer].BackOff = longer == Root ? default : new(backedOff.Next, nGram.LogBackOff);
                arc = new(
                    arc.Word,
                    longer == Root ? backedOff.Next : longer,
                    float.IsNaN(nGram.LogProbability) ? shorter.LogWeight + backedOff.LogProbability : nGram.LogProbability);
            }
        }
    }

    public override IReadOnlyList<string> Words { get; }

    public override int Start => Step(Root, NGramTrie.StartMark).Next;

    public override bool ToleratesUnknownWords => true;

    /// <summary>The number of unigrams, of bigrams, and so on.</summary>
    public IReadOnlyList<int> Counts { get; }

    /// <summary>Each <see cref="NGramState"/>, and one more that ends the last one's arcs.</summary>
    public ReadOnlyMemory<byte> StateBytes { get; }

    /// <summary>A <see cref="WordArc"/> for each n-gram.</summary>
    public ReadOnlyMemory<byte> ArcBytes { get; }

    private ReadOnlySpan<NGramState> States => MemoryMarshal.Cast<byte, NGramState>(StateBytes.Span);

    public override IEnumerable<WordArc> Arcs(int state)
    {
        ReadOnlySpan<WordArc> own = ArcsAndMarks(state);
        return Copied(own[FirstFrom(own, word: 0)..].ToArray());
    }

    /// <summary>A model that has no end mark lets a sentence end anywhere, for nothing.</summary>
    public override float Final(int state) =>
        Step(state, NGramTrie.EndMark).LogProbability is var end && float.IsFinite(end) ? end : 0;

    public override BackOff? BackOffFrom(int state) => state == Root ? null : Copied(States[state].BackOff);

    public override int ShortestHistory(int state) => Root;

    public override IEnumerable<WordArc> Follow(int state, int word) => [Step(state, word)];

    /// <summary>The arc that a word takes from a state, with the weights of any backing off included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WordArc Step(int state, int word)
    {
        ReadOnlySpan<NGramState> states = States;
        ReadOnlySpan<WordArc> arcs = MemoryMarshal.Cast<byte, WordArc>(ArcBytes.Span);
        for (float backOff = 0; ; (backOff, state) = (backOff + states[state].BackOff.LogWeight, states[state].BackOff.State))
        {
            ReadOnlySpan<WordArc> own = arcs[states[state].FirstArc..states[state + 1].FirstArc];
            int place = FirstFrom(own, word);
            if (place < own.Length && own[place].Word == word)
            {
                return Copied(own[place] with { LogProbability = backOff + own[place].LogProbability });
            }

            if (state == Root)
            {
                return Copied(new WordArc(word, Root, float.NegativeInfinity));
            }
        }
    }

    /// <summary>The same model in the form that can be changed, and written as text.</summary>
    public NGramTrie ToTrie()
    {
        NGramTrie trie = new();
        trie.AddWords(Words);
        int[] nGramOf = new int[States.Length - 1], lengths = new int[nGramOf.Length];
        for (int state = Root; state < nGramOf.Length; state++)
        {
            foreach (WordArc arc in ArcsAndMarks(state))
            {
                int number = trie.Add(nGramOf[state], arc.Word);
                trie[number].LogProbability = arc.LogProbability;

                // The first arc into a state is that of its own n-gram. Any others have backed off to it.
                if (arc.Next != Root && nGramOf[arc.Next] == Root && lengths[state] + 1 < Counts.Count)
                {
                    lengths[arc.Next] = lengths[state] + 1;
                    (nGramOf[arc.Next], trie[number].LogBackOff) = (number, States[arc.Next].BackOff.LogWeight);
                }
            }
        }

        return Copied(trie);
    }

    private static byte[] Table<T>(int count, out Span<T> items)
        where T : struct
    {
        byte[] bytes = (long)count * Unsafe.SizeOf<T>() <= Array.MaxLength
            ? new byte[count * Unsafe.SizeOf<T>()]
            : throw new AsrException("A language model is limited to 2 GB, some 150 million n-grams. Use a smaller one.");
        items = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        return bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstFrom(ReadOnlySpan<WordArc> arcs, int word)
    {
        int low = 0, high = arcs.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = arcs[middle].Word < word ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private ReadOnlySpan<WordArc> ArcsAndMarks(int state) =>
        MemoryMarshal.Cast<byte, WordArc>(ArcBytes.Span)[States[state].FirstArc..States[state + 1].FirstArc];

    /// <summary>Keeps a file mapped until a value has been read from it.</summary>
    private T Copied<T>(T value)
    {
        GC.KeepAlive(this);
        return value;
    }
}
