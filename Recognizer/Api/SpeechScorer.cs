using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine;

/// <summary>Counts word errors, as NIST's sclite does. Unless rules say otherwise, letter case is ignored.</summary>
public static class SpeechScorer
{
    /// <summary>The errors in one sentence.</summary>
    public static ErrorCounts Score(string said, string heard, ScoringRules? rules = null) =>
        (rules ?? new()).Align(Split(said), Split(heard)).Counts;

    /// <summary>The errors over a corpus's transcribed utterances. The words of one with no result count as deleted.</summary>
    /// <exception cref="InputException">The corpus has no transcripts.</exception>
    public static ErrorCounts Score(Corpus said, IEnumerable<Recognition> heard, ScoringRules? rules = null)
    {
        rules ??= new();
        ILookup<string, string> words = heard.SelectMany(result => result.Words, (result, word) => (result.Id, word.Text))
            .ToLookup(entry => entry.Id, entry => entry.Text);
        Utterance[] transcribed = [.. said.Where(utterance => utterance.Words is not null)];
        return transcribed.Length > 0
            ? ErrorCounts.Sum(transcribed.Select(utterance => rules.Align(utterance.Words!, [.. words[utterance.Id]]).Counts))
            : throw new InputException(said.Name, "has no transcripts to score against. Add them.");
    }

    private static string[] Split(string text) => TextFile.Words(TextFile.Composed(text));
}
