using System.Globalization;
using System.Text.RegularExpressions;
using AsrEngine.Data.Lexicons;

namespace AsrEngine.Data.Transcripts;

/// <summary>
/// The one rule for which words a written transcript stands for. Punctuation goes, but 'em, a.m., 3.5, well-known and c# are
/// words as they stand. Fillers such as [noise] and variant marks such as read(2) are known for what they are.
/// </summary>
internal static partial class SpokenWords
{
    /// <summary>The words and fillers, without marks for silence. Case is kept, and so are variant marks.</summary>
    /// <param name="written">The transcript, split at white space.</param>
    /// <param name="isKnown">Whether a spelling is a word as it stands, whatever punctuation it has.</param>
    public static List<string> Of(IReadOnlyList<string> written, Func<string, bool>? isKnown = null)
    {
        List<string> words = [];
        int openQuote = -1;
        foreach (string token in Tokens(written).Where(token => !Silence.IsWord(token)))
        {
            if (token.All(char.IsLetter) || isKnown?.Invoke(token) == true)
            {
                words.Add(token);
                continue;
            }

            string plain = token.Replace('\u2019', '\'').Replace('\u2018', '\'');
            foreach (string word in Break().Split(plain).Select(Bare).Where(word => word.Length > 0 && !Silence.IsWord(word)))
            {
                // An apostrophe at one end of a word belongs to it, unless another pairs with it as a quotation mark.
                openQuote = word.StartsWith('\'') ? words.Count : openQuote;
                words.Add(word);
                if (openQuote >= 0 && (word.EndsWith('\'') || ClosingQuote().IsMatch(plain)))
                {
                    words[^1] = Bare(words[^1].TrimEnd('\''));
                    words[openQuote] = words[openQuote].TrimStart('\'');
                    openQuote = -1;
                }
            }
        }

        return words;
    }

    /// <summary>Just the words, with no fillers or variant marks: what is scored, and what a language model predicts.</summary>
    public static string[] Plain(IReadOnlyList<string> written, Func<string, bool>? isKnown = null) =>
        [.. Of(written, isKnown).Where(word => !Silence.IsNoiseWord(word)).Select(word => Lexicon.SplitVariantMark(word).Word)];

    /// <summary>
    /// The words as a lexicon spells them, with their variant marks. One that it lacks stays as it was written. A filler that
    /// it lacks is left to the silence between the words.
    /// </summary>
    public static string[] In(Lexicon lexicon, IReadOnlyList<string> written)
    {
        string? Spelt(string word) => lexicon.Match(word)
            ?? (Lexicon.SplitVariantMark(word) is (string plain, int number) && lexicon.Match(plain) is { } own
                ? $"{own}({number})" : null)
            ?? lexicon.Match(word + ".") ?? lexicon.Match(word.Trim('\'', '.'));
        IEnumerable<string> Find(string word) => Spelt(word) is { } found ? [found]
            : Silence.IsNoiseWord(word) && !word.Equals("<unk>", StringComparison.OrdinalIgnoreCase) ? []
            : word.Split('-') is [_, _, ..] parts && parts.All(part => Spelt(part) is not null)
                ? parts.Select(part => Spelt(part)!)
            : [word];
        return [.. Of(written, word => lexicon.Match(word) is not null).SelectMany(Find)];
    }

    /// <summary>Of the spellings that differ only in case, each one's commonest. A tie goes to the one in lower case.</summary>
    public static Dictionary<string, string> CommonestSpellings(IEnumerable<string> words) => words.CountBy(word => word)
        .OrderByDescending(word => word.Value).ThenByDescending(word => word.Key, StringComparer.Ordinal)
        .GroupBy(word => word.Key.ToUpperInvariant(), word => word.Key)
        .SelectMany(alike => alike, (alike, word) => (word, alike.First()))
        .ToDictionary();

    // A filler may be several words in brackets: [door slams].
    private static IEnumerable<string> Tokens(IReadOnlyList<string> written) =>
        written.Any(token => token is ['[' or '<', .., not (']' or '>')])
            ? Filler().Replace(string.Join(' ', written), filler => filler.Value.Replace(' ', '_')).Split(' ')
            : written;

    private static string Bare(string token)
    {
        int start = 0, end = token.Length;
        while (start < end && !IsWhole(token[start..end]))
        {
            bool opens = IsPunctuation(token[start]) && !NumberStart().IsMatch(token.AsSpan(start));
            bool closes = IsPunctuation(token[end - 1])
                || (token[end - 1] == '\'' && end - start > 1 && IsPunctuation(token[end - 2]));
            if (opens && token[start] != '[')
            {
                start++;
            }
            else if (closes)
            {
                end--;
            }
            else if (opens)
            {
                start++;
            }
            else
            {
                break;
            }
        }

        return token[start..end].Trim('\'').Length == 0 ? "" : token[start..end];
    }

    private static bool IsWhole(string word) => Silence.IsNoiseWord(word) || Abbreviation().IsMatch(word)
        || (Lexicon.SplitVariantMark(word).Number is not null && !IsPunctuation(word[0]));

    // Unicode counts some symbols as punctuation that people say aloud.
    private static bool IsPunctuation(char letter) => !"'#%&*@/\\".Contains(letter)
        && char.IsPunctuation(letter) && char.GetUnicodeCategory(letter) != UnicodeCategory.ConnectorPunctuation;

    /// <summary>Punctuation that parts two words even with no space beside it.</summary>
    [GeneratedRegex(@"(?<!\d),|,(?!\d)|[;!?\u2013\u2014\u2026\u3001\u3002\uFF01\uFF0C\uFF1A\uFF1B\uFF1F\u060C\u061F]|--+|\.\.+")]
    private static partial Regex Break();

    [GeneratedRegex(@"\p{P}'\p{P}*$")]
    private static partial Regex ClosingQuote();

    [GeneratedRegex(@"^(\p{L}\.){2,}$")]
    private static partial Regex Abbreviation();

    [GeneratedRegex(@"^[-.]\d")]
    private static partial Regex NumberStart();

    [GeneratedRegex(@"\[[^\[\]]{1,40}\]|<[^<>]{1,40}>")]
    private static partial Regex Filler();
}
