using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Pictures;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Report;

/// <summary>Gives the spectrograms of an utterance as a system heard it, or none if they cannot be had.</summary>
internal delegate IReadOnlyList<Spectrogram> SpectrogramSource(SystemResult system, SpeechSet set, string id);

/// <summary>The utterances on which a system made the most errors, word against word and as pictures.</summary>
internal static class WorstUtterances
{
    private const int Shown = 3, MostColumns = 600;

    public static Html Of(SystemResult system, Pool pool, SpectrogramSource spectrograms)
    {
        var worst = pool.Sets.SelectMany(set => system.Sets[set].Utterances.Select(utterance => (Set: set, Utterance: utterance)))
            .Where(each => each.Utterance.Counts.Errors > 0)
            .OrderByDescending(each => each.Utterance.Counts.Errors)
            .DistinctBy(each => each.Utterance.Id)
            .Take(Shown);
        return Html.Each(worst, each => $"""
            <article class="utterance">
            <h5>{each.Utterance.Id} <small>{each.Set.Name} · {each.Utterance.Counts.Errors} wrong</small></h5>
            {Words(each.Utterance.Alignment)}
            <div class="pictures">
            {Html.Each(spectrograms(system, each.Set, each.Utterance.Id).Where(picture => picture.Mel.Count > 0), Picture)}
            </div>
            </article>
            """);
    }

    public static Html Words(WordAlignment alignment, string hearer = "heard") => $"""
        <div class="words"><span class="key"><i>said</i><i>{hearer}</i></span>{Html.Each(alignment.Pairs, pair =>
            $"""<span class="{pair.Edit.ToString()}"><i>{pair.Reference ?? "·"}</i><i>{pair.Hypothesis ?? "·"}</i></span>""")}
            </div>
        """;

    private static Html Picture(Spectrogram spectrogram)
    {
        string image = Convert.ToBase64String(spectrogram.Bitmap(MostColumns));
        return $"""
            <figure><img alt="Spectrogram" src="data:image/bmp;base64,{image}">
            <figcaption>{spectrogram.Caption}</figcaption></figure>
            """;
    }
}
