using System.Globalization;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>What counts as the same word, and what is counted.</summary>
internal sealed record ScoringRules
{
    public CaseRule Case { get; init; } = CaseRule.Unicode;

    /// <summary>Words that are dropped from both sides.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>Whether punctuation, fillers and variant marks are dropped, by the rule that training uses.</summary>
    public bool Normalizes { get; init; }

    /// <summary>Whether characters are counted in place of words, for scripts that put no spaces between those.</summary>
    public bool CountsCharacters { get; init; }

    public IEnumerable<string> Tokens(IReadOnlyList<string> written)
    {
        bool IsKept(string word) => !Ignored.Any(ignored => Case.Fold(ignored) == Case.Fold(word));
        IEnumerable<string> words = written.Where(IsKept);
        words = Normalizes ? SpokenWords.Plain([.. words]).Where(IsKept) : words;
        return CountsCharacters ? words.SelectMany(Characters) : words;
    }

    // A letter and the marks on it are one character.
    private static IEnumerable<string> Characters(string word)
    {
        for (TextElementEnumerator each = StringInfo.GetTextElementEnumerator(word); each.MoveNext();)
        {
            yield return each.GetTextElement();
        }
    }
}
