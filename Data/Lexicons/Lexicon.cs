using System.Runtime.CompilerServices;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Lexicons;

/// <summary>One way to say a word, as names of units.</summary>
internal sealed record Pronunciation(string Word, IReadOnlyList<string> Units)
{
    /// <summary>A noise or pause that transcripts may name, and that results leave out.</summary>
    public bool IsFiller { get; init; }

    /// <summary>The natural log of how often it is said, relative to the word's commonest pronunciation.</summary>
    public float LogProbability { get; init; }

    /// <summary>Whether a spelling model gave it. This is not stored.</summary>
    public bool IsGuessed { get; init; }
}

/// <summary>The words that can be recognised, and how each is said. In a whole-word model each word is its own unit.</summary>
/// <remarks>It lies in a few arrays, with a row for each pronunciation. Objects are made as they are asked for.</remarks>
internal sealed class Lexicon
{
    private const byte FillerMark = 1, GuessMark = 2;

    // The rows are sorted by word, and a word's keep their order.
    private readonly StringTable _words, _phones;
    private readonly PhoneLetters _letters;
    private readonly float[] _logProbabilities;
    private readonly byte[] _marks;

    public Lexicon(IEnumerable<Pronunciation> pronunciations)
    {
        Pronunciation[] rows = [.. pronunciations.OrderBy(entry => entry.Word, StringComparer.Ordinal)];
        _letters = new(rows);
        _words = new(Array.ConvertAll(rows, row => row.Word));
        _phones = new(Array.ConvertAll(rows, row => _letters.TextOf(row.Units)));
        _logProbabilities = Array.ConvertAll(rows, row => row.LogProbability);
        _marks = Array.ConvertAll(rows, row => (byte)((row.IsFiller ? FillerMark : 0) | (row.IsGuessed ? GuessMark : 0)));
    }

    /// <summary>Reads what <see cref="Write"/> wrote, for a model with these units.</summary>
    public Lexicon(SectionReader section, IReadOnlySet<string> units)
    {
        (_letters, _words, _phones) = (new(section, units), new(section), new(section));
        (_logProbabilities, _marks) = (section.ReadFloats(_words.Count), section.ReadBytes().ToArray());
        section.Require(_phones.Count == _words.Count && _words.IsSorted() && _letters.CanRead(_phones.All));
        section.Require(_marks.Length == _words.Count && !HasGuesses);
        section.Require(Array.TrueForAll(_logProbabilities, value => value is > -100 and <= 0));
    }

    /// <summary>Every word, in ordinal order.</summary>
    public IReadOnlyList<string> Words => field ??= [.. FirstRows.Select(row => _words[row].ToString())];

    public IEnumerable<Pronunciation> Pronunciations => Enumerable.Range(0, _words.Count).Select(EntryAt);

    /// <summary>The entries for noises and pauses, in the order of their words.</summary>
    public IReadOnlyList<Pronunciation> Fillers =>
        field ??= [.. Enumerable.Range(0, _words.Count).Where(row => (_marks[row] & FillerMark) != 0).Select(EntryAt)];

    /// <summary>Whether any pronunciation <see cref="Pronunciation.IsGuessed"/>.</summary>
    public bool HasGuesses => _marks.AsSpan().ContainsAnyExcept((byte)0, FillerMark);

    /// <summary>The lines of its file that were left out, each with its word and the reason.</summary>
    public IReadOnlyList<(string Word, InputException Fault)> LeftOut { get; init; } = [];

    /// <summary>The lines of its file that gave a pronunciation, with any repeats.</summary>
    public int LinesRead { get; init; }

    private IEnumerable<int> FirstRows =>
        Enumerable.Range(0, _words.Count).Where(row => row == 0 || !_words[row].SequenceEqual(_words[row - 1]));

    /// <summary>The first row of each word, sorted by the hash of its loose spelling, which is in the high half.</summary>
    private long[] ByLooseSpelling => field ??= [.. FirstRows.Select(row => LooseKey(_words[row].ToString()) + row).Order()];

    public static Lexicon OfWholeWords(IEnumerable<string> words) =>
        new(words.Distinct().Select(word => new Pronunciation(word, [word])));

    /// <summary>"read(2)" is the second way to say "read". The number is null for a word with no such mark.</summary>
    public static (string Word, int? Number) SplitVariantMark(string word) =>
        word.EndsWith(')') && word.LastIndexOf('(') is > 0 and int open && TextFile.Count(word.AsSpan()[(open + 1)..^1]) is { } n
            ? (word[..open], (int)Math.Min(n, int.MaxValue))
            : (word, null);

    /// <summary>The ways to say a word: none if it is unknown, and just one if a variant mark chooses it.</summary>
    public IReadOnlyList<Pronunciation> Variants(string word) =>
        Listed(word) is [_, ..] all ? all
        : SplitVariantMark(word) is (string plain, int number) && Listed(plain) is var ways
            ? (ways.ElementAtOrDefault(number - 1) is { } chosen ? [chosen] : ways)
        : [];

    /// <summary>The ways to say a word, in whichever case it is written.</summary>
    public IReadOnlyList<Pronunciation> Find(string word) => Listed(word) is [_, ..] all ? all : Variants(Match(word) ?? word);

    /// <summary>Why the file's entry for a word was left out, or null if it had none.</summary>
    public InputException? FaultOf(string word) => LeftOut.FirstOrDefault(line => Loosely(line.Word) == Loosely(word)).Fault;

    public void WarnOfLinesLeftOut(ILogger logger)
    {
        if (LeftOut is [var (_, first), ..])
        {
            logger.LogWarning(
                "{Fault} Left out: line {Lines}.",
                first.Message, Listing.Some([.. LeftOut.Select(line => $"{line.Fault.Line}")]));
        }
    }

    /// <summary>The lexicon's spelling of a word: the word itself, or its only near match, or else null.</summary>
    public string? Match(string word) =>
        _words.Find(word).Count > 0 ? word : NearMatches(word) is [string only] ? only : null;

    /// <summary>The words that differ from this one only in case or in the style of their apostrophes.</summary>
    public IReadOnlyList<string> NearMatches(string word)
    {
        long key = LooseKey(word);
        int found = Array.BinarySearch(ByLooseSpelling, key);
        return
        [
            .. ByLooseSpelling.Skip(found < 0 ? ~found : found).TakeWhile(other => other >> 32 == key >> 32)
                .Select(other => _words[(int)other].ToString()).Where(other => Loosely(other) == Loosely(word)),
        ];
    }

    /// <summary>What the spellings of one word have in common.</summary>
    public static string Loosely(string word) => word.Replace('\u2019', '\'').Replace('\u2018', '\'').ToUpperInvariant();

    public void Write(SectionWriter section)
    {
        _letters.Write(section);
        _words.Write(section);
        _phones.Write(section);
        section.Write(_logProbabilities);
        section.WriteBytes(Array.ConvertAll(_marks, marks => (byte)(marks & FillerMark)));
    }

    private static long LooseKey(string word) => (long)Loosely(word).GetHashCode(StringComparison.Ordinal) << 32;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Pronunciation[] Listed(string word)
    {
        (int first, int count) = _words.Find(word);
        var variants = new Pronunciation[count];
        for (int i = 0; i < count; i++)
        {
            variants[i] = At(first + i, word);
        }

        return variants;
    }

    private Pronunciation EntryAt(int row) => At(row, _words[row].ToString());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Pronunciation At(int row, string word) => new(word, _letters.UnitsOf(_phones[row]))
    {
        IsFiller = (_marks[row] & FillerMark) != 0,
        IsGuessed = (_marks[row] & GuessMark) != 0,
        LogProbability = _logProbabilities[row],
    };
}
