using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;

namespace AsrEngine.Training.Aligning;

/// <summary>Relates the words of transcripts to a lexicon.</summary>
internal static class Transcripts
{
    /// <summary>The words without marks for silence, which may stand anywhere in any case.</summary>
    public static IEnumerable<string> Spoken(Utterance utterance) => (utterance.Words ?? []).Where(word => !Silence.IsWord(word));

    /// <summary>The spoken words as the lexicon spells them, or null if it lacks one.</summary>
    public static string[]? Spell(Utterance utterance, Lexicon lexicon)
    {
        string[] words = [.. Spoken(utterance).Select(word => lexicon.Match(word) ?? "")];
        return words.Contains("") ? null : words;
    }

    /// <summary>Each word as its own unit. Spellings that differ only in case become the commonest of them.</summary>
    public static Lexicon WholeWords(Corpus corpus)
    {
        Dictionary<string, int> counts = corpus.SelectMany(Spoken).CountBy(word => word).ToDictionary();
        var spellings = Lexicon.OfWholeWords(counts.Keys);
        return new(spellings.Pronunciations
            .Where(entry => spellings.NearMatches(entry.Word).MaxBy(word => counts[word]) == entry.Word)
            .Select(entry => entry with { IsFiller = Silence.IsNoiseWord(entry.Word) }));
    }
}
