using System.Text.RegularExpressions;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Evaluation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

/// <summary>Warns where an error rate may measure how the files were written, and not what was recognised.</summary>
internal static partial class ScoreAdvice
{
    public static void Give(ScoreSheet sheet, ILogger log)
    {
        if (sheet.WithoutHypothesis.Count > 0)
        {
            log.LogWarning(
                "There is no hypothesis for {Ids}. Their words count as deleted.", Listing.Some(sheet.WithoutHypothesis));
        }

        if (sheet.WithoutReference.Count > 0)
        {
            log.LogWarning("There is no reference for {Ids}. They are left out.", Listing.Some(sheet.WithoutReference));
        }

        if (sheet.IdsMayBeWords)
        {
            log.LogWarning(
                "The files may have no ids: the first word of each line, such as '{Id}', was taken for one. If so, add --plain.",
                sheet.Utterances[0].Id);
        }

        ScoringRules rules = sheet.Rules, normal = new() { Normalizes = true };
        IEnumerable<WordPair> pairs = sheet.Utterances.SelectMany(each => each.Alignment.Pairs);
        string[] wrong =
        [
            .. pairs.Where(pair => pair.Edit != WordEdit.Correct).SelectMany(pair => (string?[])[pair.Reference, pair.Hypothesis])
                .OfType<string>().Distinct(),
        ];
        if (!rules.Normalizes && Array.FindAll(wrong, word => !normal.Tokens([word]).SequenceEqual([word])) is [_, ..] marked)
        {
            log.LogWarning(
                "Punctuation or fillers count as errors, and --normalize drops them: {Words}", string.Join(' ', marked.Take(5)));
        }

        if (!rules.CountsCharacters && wrong.FirstOrDefault(word => Unspaced().IsMatch(word)) is { } phrase)
        {
            log.LogWarning(
                "'{Phrase}' counts as one word. For a script with no spaces between words, add --characters.",
                Listing.Brief(phrase));
        }
    }

    /// <summary>Chinese, Japanese, Thai, Lao, Khmer or Burmese that is longer than their words usually are.</summary>
    [GeneratedRegex(@"[\p{IsCJKUnifiedIdeographs}\p{IsHiragana}\p{IsKatakana}]{4}|"
        + @"[\p{IsThai}\p{IsLao}\p{IsKhmer}\p{IsMyanmar}]{10}")]
    private static partial Regex Unspaced();
}
