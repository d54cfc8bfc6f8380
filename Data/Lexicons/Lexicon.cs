namespace AsrEngine.Data.Lexicons;

/// <summary>One way to say a word, as names of units.</summary>
internal sealed record Pronunciation(string Word, IReadOnlyList<string> Units)
{
    /// <summary>A noise or pause that transcripts may name, and that results leave out.</summary>
    public bool IsFiller { get; init; }
}

/// <summary>The words that can be recognised, and how each is said. In a whole-word model each word is its own unit.</summary>
internal sealed class Lexicon(IEnumerable<Pronunciation> pronunciations)
{
    private readonly Dictionary<string, Pronunciation[]> _byWord = pronunciations
        .GroupBy(entry => entry.Word)
        .ToDictionary(variants => variants.Key, variants => variants.ToArray());

    /// <summary>Every word, in ordinal order.</summary>
    public IReadOnlyList<string> Words => field ??= [.. _byWord.Keys.Order(StringComparer.Ordinal)];

    public IEnumerable<Pronunciation> Pronunciations => Words.SelectMany(word => _byWord[word]);

    private ILookup<string, string> ByLooseSpelling => field ??= Words.ToLookup(Loosely);

    public static Lexicon OfWholeWords(IEnumerable<string> words) =>
        new(words.Distinct().Select(word => new Pronunciation(word, [word])));

    /// <summary>The ways to say a word: none if it is unknown.</summary>
    public IReadOnlyList<Pronunciation> Variants(string word) => _byWord.GetValueOrDefault(word, []);

    /// <summary>The lexicon's spelling of a word: the word itself, or its only near match, or else null.</summary>
    public string? Match(string word) => _byWord.ContainsKey(word) ? word : NearMatches(word) is [string only] ? only : null;

    /// <summary>The words that differ from this one only in case or in the style of their apostrophes.</summary>
    public IReadOnlyList<string> NearMatches(string word) => [.. ByLooseSpelling[Loosely(word)]];

    private static string Loosely(string word) => word.Replace('\u2019', '\'').Replace('\u2018', '\'').ToUpperInvariant();
}
