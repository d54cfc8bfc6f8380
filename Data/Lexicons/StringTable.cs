using System.Runtime.CompilerServices;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Lexicons;

/// <summary>Many short texts in one string, where each would otherwise be an object several times its size.</summary>
internal sealed class StringTable
{
    private readonly string _text;

    // Where each text starts, and then where the last ends.
    private readonly int[] _starts;

    public StringTable(string[] texts)
    {
        (_text, _starts) = (string.Concat(texts), new int[texts.Length + 1]);
        for (int i = 0; i < texts.Length; i++)
        {
            _starts[i + 1] = _starts[i] + texts[i].Length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StringTable(SectionReader section)
    {
        (_text, _starts) = (section.ReadString(), section.ReadInts());
        bool isSound = _starts is [0, ..] && _starts[^1] == _text.Length;
        for (int i = 1; i < _starts.Length; i++)
        {
            isSound &= _starts[i - 1] <= _starts[i];
        }

        section.Require(isSound);
    }

    public int Count => _starts.Length - 1;

    /// <summary>All the texts, end to end.</summary>
    public ReadOnlySpan<char> All => _text;

    public ReadOnlySpan<char> this[int number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _text.AsSpan(_starts[number], _starts[number + 1] - _starts[number]);
    }

    public void Write(SectionWriter section)
    {
        section.Write(_text);
        section.WriteList(_starts, section.Write);
    }

    /// <summary>Whether the texts are in ordinal order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsSorted()
    {
        bool isSorted = true;
        for (int i = 1; i < Count; i++)
        {
            isSorted &= !Precedes(this[i], this[i - 1]);
        }

        return isSorted;
    }

    /// <summary>The numbers of the texts that equal this one, if they are sorted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int First, int Count) Find(ReadOnlySpan<char> text)
    {
        int low = 0, high = Count;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = Precedes(this[middle], text) ? (middle + 1, high) : (low, middle);
        }

        while (high < Count && this[high].SequenceEqual(text))
        {
            high++;
        }

        return (low, high - low);
    }

    // The library's comparison is made for long texts, and is not yet optimised while a model loads.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Precedes(ReadOnlySpan<char> first, ReadOnlySpan<char> second)
    {
        int i = 0;
        while (i < first.Length && i < second.Length && first[i] == second[i])
        {
            i++;
        }

        return i < second.Length && (i == first.Length || first[i] < second[i]);
    }
}
