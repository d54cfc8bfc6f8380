using System.Runtime.InteropServices;
using AsrEngine.Data.Files;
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
internal sealed class Lexicon(IEnumerable<Pronunciation> pronunciations)
{
    private readonly Dictionary<string, Pronunciation[]> _byWord = ByWord(pronunciations);

    /// <summary>Every word, in ordinal order.</summary>
    public IReadOnlyList<string> Words => field ??= [.. _byWord.Keys.Order(StringComparer.Ordinal)];

    public IEnumerable<Pronunciation> Pronunciations => Words.SelectMany(word => _byWord[word]);

    /// <summary>The entries for noises and pauses, in the order of their words.</summary>
    public IReadOnlyList<Pronunciation> Fillers => field ??=
    [
        .. _byWord.Values.Where(all => Array.Exists(all, entry => entry.IsFiller)).SelectMany(all => all)
            .Where(entry => entry.IsFiller).OrderBy(entry => entry.Word, StringComparer.Ordinal),
    ];

    /// <summary>The lines of its file that were left out, each with its word and the reason.</summary>
    public IReadOnlyList<(string Word, InputException Fault)> LeftOut { get; init; } = [];

    /// <summary>The lines of its file that gave a pronunciation, with any repeats.</summary>
    public int LinesRead { get; init; }

    private ILookup<string, string> ByLooseSpelling => field ??= Words.ToLookup(Loosely);

    public static Lexicon OfWholeWords(IEnumerable<string> words) =>
        new(words.Distinct().Select(word => new Pronunciation(word, [word])));

    /// <summary>"read(2)" is the second way to say "read". The number is null for a word with no such mark.</summary>
    public static (string Word, int? Number) SplitVariantMark(string word) =>
        word.EndsWith(')') && word.LastIndexOf('(') is > 0 and int open && TextFile.Count(word.AsSpan()[(open + 1)..^1]) is { } n
            ? (word[..open], (int)Math.Min(n, int.MaxValue))
            : (word, null);

    /// <summary>The ways to say a word: none if it is unknown, and just one if a variant mark chooses it.</summary>
    public IReadOnlyList<Pronunciation> Variants(string word) =>
        _byWord.TryGetValue(word, out Pronunciation[]? all) ? all
        : SplitVariantMark(word) is (string plain, int number) && _byWord.TryGetValue(plain, out all)
            ? (all.ElementAtOrDefault(number - 1) is { } chosen ? [chosen] : all)
        : [];

    /// <summary>The ways to say a word, in whichever case it is written.</summary>
    public IReadOnlyList<Pronunciation> Find(string word) => Variants(Match(word) ?? word);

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
    public string? Match(string word) => _byWord.ContainsKey(word) ? word : NearMatches(word) is [string only] ? only : null;

    /// <summary>The words that differ from this one only in case or in the style of their apostrophes.</summary>
    public IReadOnlyList<string> NearMatches(string word) => [.. ByLooseSpelling[Loosely(word)]];

    /// <summary>What the spellings of one word have in common.</summary>
    public static string Loosely(string word) => word.Replace('\u2019', '\'').Replace('\u2018', '\'').ToUpperInvariant();

    private static Dictionary<string, Pronunciation[]> ByWord(IEnumerable<Pronunciation> entries)
    {
        Dictionary<string, Pronunciation[]> byWord = new(entries.TryGetNonEnumeratedCount(out int count) ? count : 0);
        foreach (Pronunciation entry in entries)
        {
            ref Pronunciation[]? variants = ref CollectionsMarshal.GetValueRefOrAddDefault(byWord, entry.Word, out _);
            variants = [.. variants ?? [], entry];
        }

        return byWord;
    }
}
