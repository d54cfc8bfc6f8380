using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Report;

/// <summary>The utterances with the most errors over all sets and systems, each in its worst set, with a player.</summary>
internal static class HardestUtterances
{
    private const int Shown = 8, MostSystems = 6, LongestSeconds = 30, HighestRate = 16000;

    /// <param name="results">The comparison.</param>
    /// <param name="ranked">Its systems, the best first.</param>
    public static Html Of(ComparisonResults results, IReadOnlyList<SystemResult> ranked)
    {
        // Sets that were not made from the same speech may use one id for different words.
        var hardest = results.TestSets
            .SelectMany(set => results.Baseline.Sets[set].Utterances.Select((each, i) => (
                Source: (each.Id, string.Join(' ', each.Reference)),
                Set: set,
                Index: i,
                Errors: ranked.Sum(system => system.Sets[set].Utterances[i].Counts.Errors))))
            .GroupBy(each => each.Source)
            .Select(all => (Total: all.Sum(each => each.Errors), Worst: all.MaxBy(each => each.Errors)))
            .Where(each => each.Total > 0).OrderByDescending(each => each.Total).Take(Shown);
        return Html.Each(hardest, each => $"""
            <article class="utterance">
            <h5>{each.Worst.Source.Id} <small>{each.Total} errors in all · most in {each.Worst.Set.Name}</small></h5>
            {Player(each.Worst.Set, each.Worst.Source.Id)}
            {Html.Each(ranked.Take(MostSystems), system =>
                WorstUtterances.Words(system.Sets[each.Worst.Set].Utterances[each.Worst.Index].Alignment, system.Name))}
            </article>
            """);
    }

    private static Html Player(SpeechSet set, string id)
    {
        if (set.Corpus.First(each => each.Id == id).Source is not AudioSource source)
        {
            return Html.None;
        }

        try
        {
            using AudioStream stream = source.Open();
            Waveform audio = stream.ReadToEnd();
            audio = audio with { Samples = audio.Samples[..Math.Min(audio.Samples.Length, LongestSeconds * audio.Rate)] };
            using MemoryStream wav = new();
            WavFile.Write(wav, Resampler.Convert(audio, Math.Min(audio.Rate, HighestRate)));
            return $"""<audio controls src="data:audio/wav;base64,{Convert.ToBase64String(wav.ToArray())}"></audio>""";
        }
        catch (AsrException)
        {
            // The utterance cannot be read, which the report says elsewhere.
            return Html.None;
        }
    }
}
