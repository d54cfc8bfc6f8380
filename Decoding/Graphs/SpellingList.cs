using System.Runtime.CompilerServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>One pronunciation of one word. The tree has its units.</summary>
/// <param name="Word">The word as results show it.</param>
/// <param name="Number">Its position in the grammar's words, or -1 for a filler that the graph inserts.</param>
/// <param name="IsFiller">Whether results leave it out.</param>
internal readonly record struct SpeltWord(string Word, int Number, bool IsFiller)
{
    /// <summary>An optional pause. It has branches of its own, which take no tee: the way round it is there already.</summary>
    public bool IsPause { get; init; }

    /// <summary>One unit of the speech that a grammar's GARBAGE takes. It is a filler, since results leave it out.</summary>
    public bool IsGarbage { get; init; }

    /// <summary>Whether it is neither a pause nor a noise.</summary>
    public bool IsSpeech => !IsFiller || IsGarbage;
}

/// <summary>Spellings on their way into a tree, each with the numbers of its units and the log of how often it is said.</summary>
internal sealed class SpellingList(int words)
{
    // Room for English, which has about so many spellings and units for each word.
    private Arena<(SpeltWord Spelling, float LogProbability, Run Units)> _entries = new(words + words / 4);
    private Arena<int> _units = new(8 * words);

    public int Count => _entries.Count;

    public ref readonly SpeltWord this[int number] => ref _entries[number].Spelling;

    public float LogProbabilityOf(int number) => _entries[number].LogProbability;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> UnitsOf(int number) => _units[_entries[number].Units];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(SpeltWord spelling, ReadOnlySpan<int> units, float logProbability = 0)
    {
        units.CopyTo(_units.Append(units.Length));
        _entries.Add((spelling, logProbability, _units.Since(_units.Count - units.Length)));
    }
}
