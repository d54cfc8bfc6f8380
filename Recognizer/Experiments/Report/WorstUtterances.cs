using AsrEngine.Data.Features;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;
using OxyPlot;

namespace AsrEngine.Experiments.Report;

/// <summary>Log mel energies, a row per frame, and what they show.</summary>
internal sealed record Spectrogram(string Caption, FrameMatrix Mel);

/// <summary>Gives the spectrograms of an utterance as a system heard it, or none if they cannot be had.</summary>
internal delegate IReadOnlyList<Spectrogram> SpectrogramSource(SystemResult system, SpeechSet set, string id);

/// <summary>The utterances on which a system made the most errors, word against word and as pictures.</summary>
internal static class WorstUtterances
{
    private const int Shown = 3, MostColumns = 600;

    private static readonly OxyColor[] Shades = [.. OxyPalettes.Inferno(256).Colors];

    public static Html Of(SystemResult system, Pool pool, SpectrogramSource spectrograms)
    {
        var worst = pool.Sets.SelectMany(set => system.Sets[set].Utterances.Select(utterance => (Set: set, Utterance: utterance)))
            .Where(each => each.Utterance.Alignment.Counts.Errors > 0)
            .OrderByDescending(each => each.Utterance.Alignment.Counts.Errors)
            .DistinctBy(each => each.Utterance.Id)
            .Take(Shown);
        return Html.Each(worst, each => $"""
            <article class="utterance">
            <h5>{each.Utterance.Id} <small>{each.Set.Name} · {each.Utterance.Alignment.Counts.Errors} wrong</small></h5>
            {Words(each.Utterance.Alignment)}
            <div class="pictures">
            {Html.Each(spectrograms(system, each.Set, each.Utterance.Id).Where(picture => picture.Mel.Count > 0), Picture)}
            </div>
            </article>
            """);
    }

    private static Html Words(WordAlignment alignment) => $"""
        <div class="words"><span class="key"><i>said</i><i>heard</i></span>{Html.Each(alignment.Pairs, pair =>
            $"""<span class="{pair.Edit.ToString()}"><i>{pair.Reference ?? "·"}</i><i>{pair.Hypothesis ?? "·"}</i></span>""")}
            </div>
        """;

    /// <summary>Each picture spans the colours by itself, since normalised features have lost their level.</summary>
    private static Html Picture(Spectrogram spectrogram)
    {
        FrameMatrix mel = spectrogram.Mel;
        float[] sorted = [.. mel.Values.ToArray().Order()];
        float low = sorted[sorted.Length / 50], range = Math.Max(sorted[^1] - low, 1e-6f);
        int columns = Math.Min(mel.Count, MostColumns);
        byte[,] pixels = new byte[columns, mel.Width];
        for (int x = 0; x < columns; x++)
        {
            for (int band = 0; band < mel.Width; band++)
            {
                pixels[x, band] = (byte)Math.Clamp(255 * (mel[(int)((long)x * mel.Count / columns)][band] - low) / range, 0, 255);
            }
        }

        string image = Convert.ToBase64String(new BmpEncoder(new()).Encode(pixels, Shades));
        return $"""
            <figure><img alt="Spectrogram" src="data:image/bmp;base64,{image}">
            <figcaption>{spectrogram.Caption}</figcaption></figure>
            """;
    }
}
