using System.Text;
using System.Text.RegularExpressions;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Lexicons;

/// <summary>Says any word: as a dictionary does, as a number, part by part, or else from its spelling.</summary>
/// <param name="dictionary">The entries for a word, in whichever case it is written.</param>
/// <param name="spelling">Asked for only when a word must be guessed.</param>
/// <remarks>Safe to share between threads.</remarks>
internal sealed partial class Pronouncer(Func<string, IReadOnlyList<Pronunciation>> dictionary, Lazy<SpellingModel> spelling)
{
    private const int MostVariants = 8;

    public static Pronouncer LearningFrom(Lexicon lexicon) =>
        new(lexicon.Find, new(() => SpellingModel.Learn(lexicon.Pronunciations)));

    /// <summary>The ways to say a word: none if it has a letter or sign of which the dictionary shows nothing.</summary>
    public IReadOnlyList<Pronunciation> Pronounce(string word)
    {
        if (dictionary(word) is [_, ..] listed)
        {
            return listed;
        }

        IEnumerable<Pronunciation> ways = Silence.IsWord(word) || Silence.IsNoiseWord(word) ? []
            : AsNumber(word) is [_, ..] readings ? readings
            : Part().Matches(word) is { Count: > 1 } parts && Joined(parts.Select(part => part.Value)) is [_, ..] joined ? joined
            : word.EnumerateRunes().Any(Rune.IsLetter) && spelling.Value.Guess(word) is { } phones
                ? [new(word, phones) { IsGuessed = true }]
            : [];
        return [.. ways.Take(MostVariants).Select(way => way with { Word = word })];
    }

    /// <summary>A lexicon with those of the words that it lacks, if they can be said. The guesses are logged.</summary>
    public Lexicon Extend(Lexicon lexicon, IEnumerable<string> words, ILogger logger)
    {
        // Results keep to one case, if the lexicon does.
        bool hasUpper = lexicon.Words.Any(word => word.Any(char.IsUpper) && !lexicon.Variants(word)[0].IsFiller);
        bool hasLower = lexicon.Words.Any(word => word.Any(char.IsLower) && !lexicon.Variants(word)[0].IsFiller);
        string Cased(string word) => hasUpper == hasLower ? word : hasUpper ? word.ToUpperInvariant() : word.ToLowerInvariant();

        Pronunciation[] added =
        [
            .. words.Select(word => Lexicon.SplitVariantMark(word).Word)
                .Where(word => word != Grammar.Garbage && lexicon.Variants(word).Count == 0)
                .Where(word => lexicon.NearMatches(word).Count == 0 && lexicon.FaultOf(word) is null)
                .Select(Cased).DistinctBy(Lexicon.Loosely).SelectMany(Pronounce),
        ];
        string[] guesses =
        [
            .. added.Where(way => way.IsGuessed).DistinctBy(way => way.Word)
                .Select(way => $"{way.Word} ({string.Join(' ', way.Units)})"),
        ];
        if (guesses.Length > 0)
        {
            Listing list = new(guesses);
            list.LogWith(logger, LogLevel.Information, $"Guessed from their spelling: {list}. A lexicon can correct them.");
        }

        return added.Length == 0 ? lexicon : new(lexicon.Pronunciations.Concat(added)) { LeftOut = lexicon.LeftOut };
    }

    /// <summary>Figures are read as English by a dictionary that has the words. First variants come first.</summary>
    private List<Pronunciation> AsNumber(string word) => !word.Any(char.IsAsciiDigit) || dictionary("twenty").Count == 0 ? [] :
    [
        .. EnglishNumbers.Readings(word).SelectMany(words => Joined(words.Split(' ')).Index())
            .OrderBy(way => way.Index).Select(way => way.Item),
    ];

    /// <summary>The first few ways to say some words in a row.</summary>
    private List<Pronunciation> Joined(IEnumerable<string> words)
    {
        List<Pronunciation> ways = [new("", [])];
        foreach (IReadOnlyList<Pronunciation> next in words.Select(Pronounce))
        {
            ways =
            [
                .. ways.SelectMany(_ => next, (way, more) => new Pronunciation("", [.. way.Units, .. more.Units])
                {
                    IsGuessed = way.IsGuessed || more.IsGuessed,
                }).Take(MostVariants),
            ];
        }

        return ways;
    }

    /// <summary>The parts of well-known, new_york, mp3 or r&amp;b.</summary>
    [GeneratedRegex(@"[0-9]+(?:[.,:][0-9]+)*(?:(?:st|nd|rd|th)\b|%)?|[\p{L}\p{M}'\u2019]+|[^-_./]")]
    private static partial Regex Part();
}
