using System.Runtime.CompilerServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>The number of one of a word's spellings, and the log of how often it is said.</summary>
internal readonly record struct Variant(int Spelling, float LogProbability);

/// <summary>One unit of all the spellings from <c>First</c> up to <c>End</c>, which begin alike.</summary>
internal record struct Branch(int Unit, int First, int End)
{
    /// <summary>The spellings from <see cref="First"/> up to this one end here. The rest go on into the children.</summary>
    public int FirstLonger;

    public Run Children;
}

/// <summary>The vocabulary with shared beginnings. Spellings are sorted, so those below any branch are a range.</summary>
internal sealed class PrefixTree
{
    /// <summary>The number of the branch that has no unit, and all the spellings.</summary>
    public const int Root = 0;

    // All the spellings, word by word, and where each word's begin. The inserted fillers come first.
    private readonly Variant[] _byWord;
    private readonly int[] _firstOfWord;
    private Arena<Branch> _branches;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PrefixTree(SpellingList spellings, int wordCount)
    {
        // Each branch sorts its spellings by their next unit. A key has that in its high half, and the spelling in its low.
        long[] keys = new long[spellings.Count];
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = i;
        }

        _branches = new(2 * keys.Length);
        _branches.Add(new(-1, 0, keys.Length));
        for (int branch = Root, depth = 0, deeper = 1; branch < _branches.Count; branch++)
        {
            (depth, deeper) = branch == deeper ? (depth + 1, _branches.Count) : (depth, deeper);
            Split(branch, depth, spellings, keys);
        }

        _branches.Trim();
        (Spellings, _byWord, _firstOfWord) = (new SpeltWord[keys.Length], new Variant[keys.Length], new int[wordCount + 2]);
        for (int i = 0; i < keys.Length; i++)
        {
            Spellings[i] = spellings[(int)keys[i]];
            _firstOfWord[Spellings[i].Number + 1]++;
        }

        for (int word = 1; word < _firstOfWord.Length; word++)
        {
            _firstOfWord[word] += _firstOfWord[word - 1];
        }

        for (int i = Spellings.Length - 1; i >= 0; i--)
        {
            _byWord[--_firstOfWord[Spellings[i].Number + 1]] = new(i, spellings.LogProbabilityOf((int)keys[i]));
        }
    }

    public SpeltWord[] Spellings { get; }

    public ref readonly Branch this[int branch] => ref _branches[branch];

    public ReadOnlySpan<Branch> ChildrenOf(int branch) => _branches[_branches[branch].Children];

    /// <summary>The spellings of a word of the grammar, or with -1 those of the inserted fillers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Variant> SpellingsOf(int word) => _byWord.AsSpan(_firstOfWord[word + 1].._firstOfWord[word + 2]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(int parent, int depth, SpellingList spellings, long[] keys)
    {
        const int Ended = 0, Pause = 1 << 30;
        (_, int next, int end) = _branches[parent];
        foreach (ref long key in keys.AsSpan(next..end))
        {
            ReadOnlySpan<int> units = spellings.UnitsOf((int)key);
            long rank = units.Length == depth ? Ended : (spellings[(int)key].IsPause ? Pause : 1) + units[depth];
            key = (rank << 32) + (int)key;
        }

        if (end - next > 1)
        {
            keys.AsSpan(next..end).Sort();
        }

        while (next < end && keys[next] >> 32 == Ended)
        {
            next++;
        }

        (_branches[parent].FirstLonger, int firstChild) = (next, _branches.Count);
        while (next < end)
        {
            int first = next;
            while (next < end && keys[next] >> 32 == keys[first] >> 32)
            {
                next++;
            }

            _branches.Add(new(spellings.UnitsOf((int)keys[first])[depth], first, next));
        }

        _branches[parent].Children = _branches.Since(firstChild);
    }
}
