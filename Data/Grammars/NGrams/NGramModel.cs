namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// A back-off n-gram language model: P(w | h) is the n-gram's own if there is one, and otherwise backoff(h) P(w | h less its
/// first word). A state is the longest end of the history that the model knows anything about.
/// </summary>
internal sealed class NGramModel : Grammar
{
    /// <summary>The highest order that is read or estimated.</summary>
    public const int HighestOrder = 20;

    private const int Root = NGramTrie.Root;

    // Each state's arcs are a range, sorted by word. The sentence marks sort first.
    private readonly int[] _firstArcs;
    private readonly WordArc[] _arcs;
    private readonly BackOff[] _backOffs;

    public NGramModel(NGramTrie trie, int order)
    {
        List<int>[] byOrder = trie.ByOrder(order);
        Words = trie.Words;
        Counts = [.. byOrder.Select(numbers => numbers.Count(number => !float.IsNaN(trie[number].LogProbability)))];
        (_firstArcs, _arcs, _backOffs) = (new int[trie.Count + 1], new WordArc[trie.Count - 1], new BackOff[trie.Count]);
        SortArcs(trie);

        // Shorter n-grams first, so that everything an n-gram backs off to is ready. Until then an arc leads to its n-gram.
        int[] places = new int[trie.Count];
        for (int place = 0; place < _arcs.Length; place++)
        {
            places[_arcs[place].Next] = place;
        }

        for (int length = 1; length <= order; length++)
        {
            foreach (int number in byOrder[length - 1])
            {
                _arcs[places[number]] = Link(number, trie[number], isLongest: length == order);
            }
        }

        Start = Step(Root, NGramTrie.StartMark).Next;
    }

    public override IReadOnlyList<string> Words { get; }

    public override int Start { get; }

    public override bool ToleratesUnknownWords => true;

    /// <summary>The number of unigrams, of bigrams, and so on.</summary>
    public IReadOnlyList<int> Counts { get; }

    public override IEnumerable<WordArc> Arcs(int state)
    {
        int first = FirstArcFrom(state, 0);
        return new ArraySegment<WordArc>(_arcs, first, _firstArcs[state + 1] - first);
    }

    /// <summary>A model that has no end mark lets a sentence end anywhere, for nothing.</summary>
    public override float Final(int state) =>
        Step(state, NGramTrie.EndMark).LogProbability is var end && float.IsFinite(end) ? end : 0;

    public override BackOff? BackOffFrom(int state) => state == Root ? null : _backOffs[state];

    public override IEnumerable<WordArc> Follow(int state, int word) => [Step(state, word)];

    /// <summary>The arc that a word takes from a state, with the weights of any backing off included.</summary>
    public WordArc Step(int state, int word)
    {
        for (float backOff = 0; ; (backOff, state) = (backOff + _backOffs[state].LogWeight, _backOffs[state].State))
        {
            int place = FirstArcFrom(state, word);
            if (place < _firstArcs[state + 1] && _arcs[place].Word == word)
            {
                return _arcs[place] with { LogProbability = backOff + _arcs[place].LogProbability };
            }

            if (state == Root)
            {
                return new(word, Root, float.NegativeInfinity);
            }
        }
    }

    private void SortArcs(NGramTrie trie)
    {
        for (int number = Root + 1; number < trie.Count; number++)
        {
            _firstArcs[trie[number].History]++;
        }

        for (int state = 1; state < _firstArcs.Length; state++)
        {
            _firstArcs[state] += _firstArcs[state - 1];
        }

        for (int number = Root + 1; number < trie.Count; number++)
        {
            _arcs[--_firstArcs[trie[number].History]] = new(trie[number].Word, number, 0);
        }

        for (int state = Root; state < trie.Count; state++)
        {
            _arcs.AsSpan(_firstArcs[state].._firstArcs[state + 1]).Sort((a, b) => a.Word - b.Word);
        }
    }

    private WordArc Link(int number, NGram nGram, bool isLongest)
    {
        BackOff shorter = _backOffs[nGram.History];
        WordArc backedOff = nGram.History == Root ? new(nGram.Word, Root, 0) : Step(shorter.State, nGram.Word);
        _backOffs[number] = new(backedOff.Next, nGram.LogBackOff);
        bool matters = !isLongest && (nGram.LogBackOff != 0 || _firstArcs[number + 1] > _firstArcs[number]);
        float logProbability = float.IsNaN(nGram.LogProbability)
            ? shorter.LogWeight + backedOff.LogProbability
            : nGram.LogProbability;
        return new(nGram.Word, matters ? number : backedOff.Next, logProbability);
    }

    private int FirstArcFrom(int state, int word)
    {
        int found = _arcs.AsSpan(_firstArcs[state].._firstArcs[state + 1]).BinarySearch(new WordKey(word));
        return _firstArcs[state] + (found < 0 ? ~found : found);
    }

    private readonly struct WordKey(int word) : IComparable<WordArc>
    {
        public int CompareTo(WordArc other) => word - other.Word;
    }
}
