namespace AsrEngine.Decoding.Graphs;

/// <summary>One pronunciation of one word, as numbers of units.</summary>
/// <param name="Word">The word as results show it.</param>
/// <param name="Number">Its position in the grammar's words, or -1 for a filler that the graph inserts.</param>
/// <param name="Units">What it is made of.</param>
/// <param name="IsFiller">Whether results leave it out.</param>
internal sealed record SpeltWord(string Word, int Number, int[] Units, bool IsFiller)
{
    /// <summary>An optional pause. It has branches of its own, which take no tee: the way round it is there already.</summary>
    public bool IsPause { get; init; }

    /// <summary>One unit of the speech that a grammar's GARBAGE takes. It is a filler, since results leave it out.</summary>
    public bool IsGarbage { get; init; }

    /// <summary>Whether it is neither a pause nor a noise.</summary>
    public bool IsSpeech => !IsFiller || IsGarbage;
}

/// <summary>One unit of all the spellings from <see cref="First"/> up to <see cref="End"/>, which begin alike.</summary>
internal sealed class Branch(int id, int unit, int first, int end, int depth)
{
    public int Id => id;

    public int Unit => unit;

    public int First => first;

    public int End => end;

    public int Depth => depth;

    /// <summary>The spellings from <see cref="First"/> up to this one end here. The rest go on into the children.</summary>
    public int FirstLonger { get; set; }

    public Branch[] Children { get; set; } = [];
}

/// <summary>The vocabulary with shared beginnings. Spellings are sorted, so those below any branch are a range.</summary>
internal sealed class PrefixTree
{
    private readonly List<int>[] _spellingsByWord;

    public PrefixTree(IEnumerable<SpeltWord> spellings, int wordCount)
    {
        Spellings = [.. spellings.Order(Comparer<SpeltWord>.Create(Compare))];
        _spellingsByWord = new List<int>[wordCount + 1];
        for (int i = 0; i < Spellings.Length; i++)
        {
            (_spellingsByWord[Spellings[i].Number + 1] ??= []).Add(i);
        }

        List<Branch> branches = [Root = new(0, -1, 0, Spellings.Length, 0)];
        for (int i = 0; i < branches.Count; i++)
        {
            Split(branches[i], branches);
        }
    }

    public SpeltWord[] Spellings { get; }

    public Branch Root { get; }

    /// <summary>The spellings of a word of the grammar, or with -1 those of the inserted fillers.</summary>
    public List<int> SpellingsOf(int word) => _spellingsByWord[word + 1] ?? [];

    private static int Compare(SpeltWord a, SpeltWord b) =>
        a.IsPause != b.IsPause ? a.IsPause.CompareTo(b.IsPause) : a.Units.AsSpan().SequenceCompareTo(b.Units);

    private void Split(Branch parent, List<Branch> branches)
    {
        int next = parent.First, depth = parent.Depth, firstChild = branches.Count;
        while (next < parent.End && Spellings[next].Units.Length == depth)
        {
            next++;
        }

        parent.FirstLonger = next;
        while (next < parent.End)
        {
            int first = next, unit = Spellings[first].Units[depth];
            while (next < parent.End && Spellings[next].Units[depth] == unit
                && Spellings[next].IsPause == Spellings[first].IsPause)
            {
                next++;
            }

            branches.Add(new(branches.Count, unit, first, next, depth + 1));
        }

        parent.Children = [.. branches[firstChild..]];
    }
}
