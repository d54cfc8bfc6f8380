using System.Runtime.InteropServices;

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
internal sealed class Branch(int unit, int first, int end, int depth)
{
    public int Unit => unit;

    public int First => first;

    public int End => end;

    public int Depth => depth;

    /// <summary>The spellings from <see cref="First"/> up to this one end here. The rest go on into the children.</summary>
    public int FirstLonger { get; set; }

    public Branch[] Children { get; set; } = [];

    /// <summary>The unit of each child, to be had without visiting it.</summary>
    public int[] ChildUnits { get; set; } = [];

    /// <summary>The position of the child that a spelling goes on into.</summary>
    public int ChildWith(int spelling)
    {
        int position = 0;
        while (Children[position].End <= spelling)
        {
            position++;
        }

        return position;
    }
}

/// <summary>The vocabulary with shared beginnings. Spellings are sorted, so those below any branch are a range.</summary>
internal sealed class PrefixTree
{
    // The numbers of all the spellings, word by word, and where each word's begin. The inserted fillers come first.
    private readonly int[] _byWord, _firstOfWord;

    public PrefixTree(IEnumerable<SpeltWord> spellings, int wordCount)
    {
        Spellings = [.. spellings.Order(Comparer<SpeltWord>.Create(Compare))];
        (_byWord, _firstOfWord) = (new int[Spellings.Length], new int[wordCount + 2]);
        Array.ForEach(Spellings, spelling => _firstOfWord[spelling.Number + 1]++);
        for (int word = 1; word < _firstOfWord.Length; word++)
        {
            _firstOfWord[word] += _firstOfWord[word - 1];
        }

        for (int i = Spellings.Length - 1; i >= 0; i--)
        {
            _byWord[--_firstOfWord[Spellings[i].Number + 1]] = i;
        }

        List<Branch> branches = [Root = new(-1, 0, Spellings.Length, 0)];
        for (int i = 0; i < branches.Count; i++)
        {
            Split(branches[i], branches);
        }
    }

    public SpeltWord[] Spellings { get; }

    public Branch Root { get; }

    /// <summary>The spellings of a word of the grammar, or with -1 those of the inserted fillers.</summary>
    public ReadOnlySpan<int> SpellingsOf(int word) => _byWord.AsSpan(_firstOfWord[word + 1].._firstOfWord[word + 2]);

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

            branches.Add(new(unit, first, next, depth + 1));
        }

        if (branches.Count > firstChild)
        {
            parent.Children = CollectionsMarshal.AsSpan(branches)[firstChild..].ToArray();
            parent.ChildUnits = Array.ConvertAll(parent.Children, child => child.Unit);
        }
    }
}
