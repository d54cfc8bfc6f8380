using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// Gives each pronunciation the probability (count + 1) / (count of the word's commonest + 1), from a set that the model has
/// aligned. The commonest gets 1, so that a word loses nothing by having several (Chen et al. 2015).
/// </summary>
internal sealed class PronunciationCounts(AcousticModel model, Lexicon lexicon) : IEstimator<Lexicon>
{
    private readonly Dictionary<string, int> _keys = lexicon.Words.Where(word => lexicon.Variants(word).Count > 1)
        .Index().ToDictionary(entry => entry.Item, entry => entry.Index);

    /// <summary>Whether any word has several pronunciations.</summary>
    public bool HasChoices => _keys.Count > 0;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        List<List<Unit>> said = [];
        foreach (UnitVisit visit in utterance.Posteriors?.LikeliestPath() ?? [])
        {
            said.AddRange(visit.StartsWord ? [[]] : []);
            said[^1].Add(model.Units[visit.Unit]);
        }

        // Pauses stand among the words of the path, so both sides are compared without their fillers.
        IEnumerable<string> words =
            (Transcripts.Spell(utterance.Source, lexicon) ?? []).Where(word => !lexicon.Variants(word)[0].IsFiller);
        foreach (var (word, units) in words.Zip(said.Where(units => !units.TrueForAll(unit => unit.IsFiller))))
        {
            Pronunciation[] variants = [.. lexicon.Variants(word)];
            int chosen = Array.FindIndex(variants, variant => variant.Units.SequenceEqual(units.Select(unit => unit.Name)));
            if (chosen >= 0 && _keys.TryGetValue(word, out int key))
            {
                statistics.Block(key, variants.Length)[chosen]++;
            }
        }
    }

    public Lexicon Update(Statistics statistics)
    {
        IEnumerable<Pronunciation> Weighed(string word)
        {
            IReadOnlyList<Pronunciation> variants = lexicon.Variants(word);
            return _keys.TryGetValue(word, out int key) && statistics.Block(key, variants.Count) is var counts
                ? variants.Zip(counts, (way, n) => way with { LogProbability = (float)Math.Log((n + 1) / (counts.Max() + 1)) })
                : variants;
        }

        return new(lexicon.Words.SelectMany(Weighed)) { LeftOut = lexicon.LeftOut, LinesRead = lexicon.LinesRead };
    }
}
