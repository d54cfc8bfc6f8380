using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Training.Aligning;

/// <summary>Relates the words of transcripts to a lexicon.</summary>
internal static class Transcripts
{
    /// <summary>The spoken words as the lexicon spells them, or null if it lacks one.</summary>
    public static string[]? Spell(Utterance utterance, Lexicon lexicon) =>
        SpokenWords.In(lexicon, utterance.Words ?? []) is var words && words.All(word => lexicon.Variants(word).Count > 0)
            ? words
            : null;

    public static IEnumerable<string> Unknown(Utterance utterance, Lexicon lexicon) =>
        SpokenWords.In(lexicon, utterance.Words ?? []).Where(word => lexicon.Variants(word).Count == 0);

    /// <summary>Each word as its own unit. Spellings that differ only in case become the commonest of them.</summary>
    public static Lexicon WholeWords(Corpus corpus)
    {
        IEnumerable<string> spoken = corpus.SelectMany(utterance => SpokenWords.Of(utterance.Words ?? []))
            .Select(word => Lexicon.SplitVariantMark(word).Word);
        return new(Lexicon.OfWholeWords(SpokenWords.CommonestSpellings(spoken).Values).Pronunciations
            .Select(entry => entry with { IsFiller = Silence.IsNoiseWord(entry.Word) }));
    }
}
