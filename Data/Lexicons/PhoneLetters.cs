using System.Runtime.CompilerServices;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Lexicons;

/// <summary>Writes a pronunciation as text, with one character for each unit. None is a space or a line's end.</summary>
internal sealed class PhoneLetters
{
    // Beyond the last come the surrogates, which no file can hold singly.
    private const char First = '!', Last = '\uD7FF';

    private readonly string[] _units;

    /// <exception cref="AsrException">They have more units than there are characters.</exception>
    public PhoneLetters(IEnumerable<Pronunciation> entries)
    {
        _units = [.. entries.SelectMany(entry => entry.Units).Distinct().Order(StringComparer.Ordinal)];
        if (_units.Length > Last - First)
        {
            throw new AsrException($"A lexicon is limited to {Last - First} phones, or whole words. Spell its words in phones.");
        }
    }

    /// <summary>Reads them, if all are among the <paramref name="known"/> units.</summary>
    public PhoneLetters(SectionReader section, IReadOnlySet<string> known)
    {
        _units = section.ReadList(section.ReadString);
        section.Require(_units.Length <= Last - First && Array.TrueForAll(_units, known.Contains));
    }

    private Dictionary<string, char> Letters =>
        field ??= _units.Index().ToDictionary(unit => unit.Item, unit => (char)(First + unit.Index));

    public void Write(SectionWriter section) => section.WriteList(_units, section.Write);

    public string TextOf(IReadOnlyList<string> units) => string.Create(units.Count, (units, Letters), static (text, given) =>
    {
        for (int i = 0; i < text.Length; i++)
        {
            text[i] = given.Letters[given.units[i]];
        }
    });

    /// <summary>Whether every character stands for a unit.</summary>
    public bool CanRead(ReadOnlySpan<char> text) =>
        _units.Length == 0 ? text.IsEmpty : !text.ContainsAnyExceptInRange(First, (char)(First + _units.Length - 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public string[] UnitsOf(ReadOnlySpan<char> text)
    {
        string[] units = new string[text.Length];
        for (int i = 0; i < units.Length; i++)
        {
            units[i] = _units[text[i] - First];
        }

        return units;
    }
}
