using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// A back-off n-gram language model: P(w | h) is the n-gram's own if there is one, and otherwise backoff(h) P(w | h less its
/// first word). A state is the longest end of the history that the model knows anything about. Shorter histories come first.
/// </summary>
/// <remarks>Its tables are plain bytes, so that they can lie in a mapped file (<see cref="NGramFile"/>).</remarks>
internal sealed class NGramModel : Grammar
{
    /// <summary>The highest order that is read or estimated.</summary>
    public const int HighestOrder = 20;

    private const int Root = NGramTrie.Root;

    public NGramModel(IReadOnlyList<string> words, int[] counts, NGramTables tables) =>
        (Words, Counts, Tables) = (words, counts, tables);

    public NGramModel(NGramTrie trie, int order)
    {
        List<int>[] byOrder = trie.ByOrder(order);
        (Words, Tables) = (trie.Words, NGramLinker.Link(trie, byOrder));
        Counts = [.. byOrder.Select(numbers => numbers.Count(number => !float.IsNaN(trie[number].LogProbability)))];
    }

    public override IReadOnlyList<string> Words { get; }

    public override int Start => Step(Root, NGramTrie.StartMark).Next;

    public override bool ToleratesUnknownWords => true;

    /// <summary>The number of unigrams, of bigrams, and so on.</summary>
    public IReadOnlyList<int> Counts { get; }

    public NGramTables Tables { get; }

    public override IEnumerable<WordArc> Arcs(int state) => Copied(Tables.ArcsOf(state, firstWord: 0));

    /// <summary>A model that has no end mark lets a sentence end anywhere, for nothing.</summary>
    public override float Final(int state) =>
        Step(state, NGramTrie.EndMark).LogProbability is var end && float.IsFinite(end) ? end : 0;

    public override BackOff? BackOffFrom(int state) => state == Root ? null : Copied(Tables.BackOffOf(state));

    public override int ShortestHistory(int state) => Root;

    public override IEnumerable<WordArc> Follow(int state, int word) => [Step(state, word)];

    /// <summary>The arc that a word takes from a state, with the weights of any backing off included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WordArc Step(int state, int word)
    {
        for (BackOff way = new(state, 0); ;)
        {
            if (Tables.Find(way.State, word) is { } arc)
            {
                return Copied(arc with { LogProbability = way.LogWeight + arc.LogProbability });
            }

            if (BackOffFrom(way.State) is not { } shorter)
            {
                return Copied(new WordArc(word, Root, float.NegativeInfinity));
            }

            way = new(shorter.State, way.LogWeight + shorter.LogWeight);
        }
    }

    /// <summary>The same model in the form that can be changed, and written as text.</summary>
    public NGramTrie ToTrie()
    {
        NGramTrie trie = new();
        trie.AddWords(Words);
        int[] nGramOf = new int[Tables.StateCount], lengths = new int[nGramOf.Length];
        for (int state = Root; state < nGramOf.Length; state++)
        {
            foreach (WordArc arc in Tables.ArcsOf(state))
            {
                int number = trie.Add(nGramOf[state], arc.Word);
                trie[number].LogProbability = arc.LogProbability;

                // The first arc into a state is that of its own n-gram. Any others have backed off to it.
                if (arc.Next != Root && nGramOf[arc.Next] == Root && lengths[state] + 1 < Counts.Count)
                {
                    lengths[arc.Next] = lengths[state] + 1;
                    (nGramOf[arc.Next], trie[number].LogBackOff) = (number, Tables.BackOffOf(arc.Next).LogWeight);
                }
            }
        }

        return Copied(trie);
    }

    /// <summary>Keeps a file mapped until a value has been read from it.</summary>
    private T Copied<T>(T value)
    {
        GC.KeepAlive(this);
        return value;
    }
}
