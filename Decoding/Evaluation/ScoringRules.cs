using System.Globalization;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>What counts as the same word, and what is counted.</summary>
/// <remarks>Immutable. The defaults are those of <c>asr score</c>.</remarks>
public sealed record ScoringRules
{
    /// <summary>Which differences of letter case are no error.</summary>
    public CaseRule Case { get; init; } = CaseRule.Unicode;

    /// <summary>Words that are dropped from both sides.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <summary>Whether punctuation, fillers and variant marks are dropped, by the rule that training uses.</summary>
    public bool Normalizes { get; init; }

    /// <summary>Whether characters are counted in place of words, for scripts that put no spaces between those.</summary>
    public bool CountsCharacters { get; init; }

    /// <summary>Aligns the tokens of what was said and of what was recognised, at the least cost.</summary>
    public WordAlignment Align(IReadOnlyList<string> reference, IReadOnlyList<string> hypothesis) =>
        WordAligner.Align([.. Tokens(reference)], [.. Tokens(hypothesis)], Case);

    /// <summary>The words or characters that are counted for some written words.</summary>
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
