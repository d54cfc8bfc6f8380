using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Results;
using OxyPlot;

namespace AsrEngine.Experiments.Report;

/// <summary>Figures on a colour scale. As tables, and not pictures, they can be searched, copied and read aloud.</summary>
internal static class HeatMap
{
    private const int MostSpeakers = 40, MostConfusedWords = 14, CommonestMistakes = 12;

    private static readonly OxyColor[] Scale =
    [
        .. OxyPalette.Interpolate(
            101, [.. "#f6fbf7 #fdf3c4 #fcc877 #f08a4b #cc3f44 #6d1a45".Split(' ').Select(OxyColor.Parse)]).Colors,
    ];

    /// <summary>The WER of each system on each pool.</summary>
    public static Html Rates(ComparisonResults results, IReadOnlyList<Pool> pools, string id)
    {
        Html Row(SystemResult system) =>
            $"""<tr><th scope="row">{system.Name}</th>{Html.Each(pools, pool => Rate(system.Counts(pool)))}</tr>""";

        return $"""
            <div class="scroll"><table class="heat" id="{id}">
            <thead><tr><th scope="col">System</th>{Html.Each(pools, pool => $"""<th scope="col">{pool.Name}</th>""")}</tr></thead>
            <tbody>{Html.Each(results.Finished, Row)}</tbody>
            </table></div>
            """;
    }

    /// <summary>The WER of each system for the speakers on whom all of them together do worst.</summary>
    public static Html Speakers(ComparisonResults results)
    {
        var systems = results.Finished.Select(system => system.BySpeaker(results.Headline)).ToArray();
        IEnumerable<string> worst = systems[0].Keys.Where(speaker => speaker.Length > 0)
            .OrderByDescending(speaker => systems.Sum(each => each[speaker].Wer)).Take(MostSpeakers);
        Html Row(string speaker) => $"""
            <tr><th scope="row">{speaker} <small>{systems[0][speaker].Words:N0} words</small></th>
            {Html.Each(systems, each => Rate(each[speaker]))}</tr>
            """;

        return $"""
            <div class="scroll"><table class="heat" id="speakers">
            <thead><tr><th scope="col">Speaker</th>{Html.Each(results.Systems, name => $"""<th scope="col">{name}</th>""")}</tr>
            </thead><tbody>{Html.Each(worst, Row)}</tbody>
            </table></div>
            """;
    }

    /// <summary>What became of the words that caused the most errors, and the commonest mistakes.</summary>
    public static Html Confusions(IEnumerable<Outcome> utterances)
    {
        Dictionary<(string? Said, string? Heard), int> counts = utterances.SelectMany(utterance => utterance.Alignment.Pairs)
            .CountBy(pair => (pair.Reference, pair.Edit == WordEdit.Correct ? pair.Reference : pair.Hypothesis)).ToDictionary();
        var mistakes = counts.Where(each => each.Key.Said != each.Key.Heard).OrderByDescending(each => each.Value).ToArray();
        if (mistakes.Length == 0)
        {
            return $"<p>It made no errors.</p>";
        }

        string?[] words =
        [
            .. mistakes.SelectMany(each => new[] { each.Key.Said, each.Key.Heard }).OfType<string>().Distinct()
                .Take(MostConfusedWords).Order(StringComparer.Ordinal),
            null,
        ];
        Html Count(string? said, string? heard) => counts.GetValueOrDefault((said, heard)) switch
        {
            0 => (Html)$"<td></td>",
            var count when said == heard => (Html)$"""<td class="right">{count}</td>""",
            var count => Cell(0.8 * count / mistakes[0].Value, $"{count}"),
        };
        Html Row(string? said) =>
            $"""<tr><th scope="row">{said ?? "(inserted)"}</th>{Html.Each(words, heard => Count(said, heard))}</tr>""";
        Html Mistake(string? said, string? heard) =>
            said is null ? (Html)$"{heard} <em>inserted</em>"
            : heard is null ? (Html)$"{said} <em>deleted</em>"
            : (Html)$"{said} → {heard}";

        return $"""
            <div class="confusions"><div class="scroll"><table class="heat tight">
            <thead><tr><th>said ↓ heard →</th>
            {Html.Each(words, heard => $"""<th scope="col">{heard ?? "(deleted)"}</th>""")}</tr></thead>
            <tbody>{Html.Each(words, Row)}</tbody>
            </table></div>
            <ol>{Html.Each(mistakes.Take(CommonestMistakes), each =>
                $"<li><span>{Mistake(each.Key.Said, each.Key.Heard)}</span> <b>{each.Value}</b></li>")}</ol></div>
            """;
    }

    // The square root spreads the low rates, where good systems differ.
    private static Html Rate(ErrorCounts counts) =>
        Cell(
            Math.Sqrt(counts.Wer / 100),
            $"""<span title="{counts.Errors} errors in {counts.Words} words">{Table.Figure(counts.Wer)}</span>""");

    private static Html Cell(double heat, Html content)
    {
        int step = double.IsNaN(heat) ? 0 : (int)Math.Clamp(100 * heat, 0, 100);
        return $"""<td style="background:{Plots.Css(Scale[step])}{(step > 70 ? ";color:#fff" : "")}">{content}</td>""";
    }
}
