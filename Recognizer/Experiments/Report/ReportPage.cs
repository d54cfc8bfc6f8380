using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;

namespace AsrEngine.Experiments.Report;

/// <summary>report.html: one file with its own style, plots, pictures and sound. It runs no script and fetches nothing.</summary>
internal sealed class ReportPage(Recipe recipe, ComparisonResults results, SpectrogramSource spectrograms)
{
    private const int MostLinesAtFirst = 8;
    private const double Significance = 0.05;

    private readonly Plots _plots = new(results);
    private readonly Standing[] _ranked = [.. results.Standings.OrderBy(standing => standing.Counts.Errors)];

    private string Headline => results.Headline.Phrase;

    private Standing Best => _ranked[0];

    public Html Render() => $"""
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'">
        <link rel="icon" href="data:,">
        <title>{recipe.Title}</title>
        <style>{Html.Trusted(Resources.Text("report.css"))}
        {Html.Each(results.Finished.Index(), HidingRule)}</style>
        </head>
        <body>
        <header><div>
        <p class="brand">AsrEngine comparison</p>
        <h1>{recipe.Title}</h1>
        {Html.If(recipe.Description is not null, () => $"""<p class="lead">{recipe.Description}</p>""")}
        {Highlights()}
        </div></header>
        <main>
        {Html.If(results.Caveat is not null, () => $"""<p class="note">{results.Caveat}</p>""")}
        {Html.Each(results.Notes, note => $"""<p class="note">{note}</p>""")}
        {Html.If(results.Problems.Count > 0, () =>
            $"""<ul class="note problem">{Html.Each(results.Problems, problem => $"<li>{problem}</li>")}</ul>""")}
        {Ranking()}
        {Curves()}
        {Noises()}
        {Errors()}
        {Html.If(results.Finished.Count > 1, Pairs)}
        {Html.If(results.Baseline.Utterances(results.Headline).Any(each => each.Speaker is not null), Speakers)}
        {Html.If(results.Finished.Any(system => system.Sets.Values.Any(set => set.Counts.Errors > 0)), Hardest)}
        <section id="systems">
        <h2>Each system</h2>
        <p>Its confusions and its worst utterances, on {Headline}. The pictures are log mel spectrograms, each on its own
        scale. A model is drawn as the spectrum that it expects along the recognised path.</p>
        {Html.Each(results.Standings, CloseUp)}
        </section>
        {Record()}
        </main>
        </body>
        </html>

        """;

    private static Html Swatch(string colour) => $"""<span class="swatch" style="background:{colour}"></span>""";

    private static Html Card(string title, Figure? figure) =>
        Html.If(figure is not null, () => $"""<figure class="card"><h3>{title}</h3>{figure!.AsMarkup()}</figure>""");

    private string Colour(SystemResult system) => Plots.Css(_plots.Colour(system));

    private Html Named(SystemResult system) => $"{Swatch(Colour(system))}{system.Name}";

    private Html HidingRule((int Index, SystemResult Item) system) => $$"""
        #curves:has(#show{{system.Index}}:not(:checked)) svg
          :is([style*="{{Colour(system.Item)}}"], [fill="{{Colour(system.Item)}}"]) { display: none; }

        """;

    private bool IsBest(SystemResult system, Pool pool) =>
        system.Counts(pool).Errors == results.Finished.Min(other => other.Counts(pool).Errors);

    private string Tone(Standing standing) =>
        standing.HolmP >= Significance ? ""
        : standing.Counts.Errors < results.Baseline.Counts(results.Headline).Errors ? "better"
        : "worse";

    private Html Highlights() => $"""
        <dl class="highlights">
        <div><dt>Best on {Headline}</dt><dd>{Best.System.Name}</dd></div>
        <div><dt>Its word error rate</dt>
        <dd>{Table.Figure(Best.Counts.Wer)}% <small>{ResultTables.Range(Best.WerInterval)}</small></dd></div>
        {Html.If(double.IsFinite(Best.Reduction), () =>
            $"<div><dt>Fewer errors than {results.Baseline.Name}</dt><dd>{ResultTables.PerCent(Best.Reduction)}</dd></div>")}
        <div><dt>Words in {Headline}</dt><dd>{Best.Counts.Words:N0}</dd></div>
        </dl>
        """;

    private Html Ranking()
    {
        Html Rate(SystemResult system, Pool pool) => $"""
            <td class="{(IsBest(system, pool) ? "best" : "")}">{Table.Figure(system.Counts(pool).Wer)}</td>
            """;
        Html Verdict(Standing each) => each.System == results.Baseline
            ? (Html)$"""<td colspan="2"><span class="tag">baseline</span></td>"""
            : (Html)$"""
                <td><span class="tag {Tone(each)}">{ResultTables.PerCent(each.Reduction)}</span>
                <small>{ResultTables.Range(each.ReductionInterval, "F0")}</small></td><td>{ResultTables.Chance(each.HolmP)}</td>
                """;
        Html Row(Standing each) => $"""
            <tr><th scope="row">{Named(each.System)}</th>{Html.Each(results.Pools, pool => Rate(each.System, pool))}
            <td><small>{ResultTables.Range(each.WerInterval)}</small></td>{Verdict(each)}
            <td>{Table.Figure(each.System.CpuSecondsPerHour)}</td></tr>
            """;

        return $"""
            <section>
            <h2>Word error rates</h2>
            <p>In per cent, with the lowest of each column in bold. The interval, the share of the baseline's errors
            avoided and the
            paired test are on {Headline}. A coloured tag marks a difference that is significant at the 5% level.</p>
            <div class="card scroll"><table id="summary">
            <thead><tr><th scope="col">System</th>{Html.Each(results.Pools, pool => $"""<th scope="col">{pool.Name}</th>""")}
            <th scope="col">95% interval</th><th scope="col">Fewer errors</th>
            <th scope="col">p</th><th scope="col">CPU s/h</th></tr></thead>
            <tbody>{Html.Each(results.Standings, Row)}</tbody>
            </table></div>
            </section>
            """;
    }

    private Html Curves()
    {
        HashSet<SystemResult> shown = [results.Baseline, .. _ranked.Take(MostLinesAtFirst).Select(standing => standing.System)];
        return $"""
            <section id="curves">
            <h2>Noise and cost</h2>
            <p>On {Headline}. Tick a system to draw it.
            The dashed line joins the systems that no other beats in both errors and time.</p>
            <div class="legend">{Html.Each(results.Finished.Index(), each =>
                $"""
                <label><input type="checkbox" id="show{each.Index}" {(shown.Contains(each.Item) ? "checked" : "")}>
                {Named(each.Item)}</label>
                """)}</div>
            <div class="pair">
            {Card("As the noise rises", _plots.BySnr)}
            {Card("Errors against CPU time", _plots.ByCpu)}
            </div>
            </section>
            """;
    }

    private Html Noises() => $"""
        <section>
        <h2>Systems by noises</h2>
        <p>Word error rates in per cent, each pooled over the signal-to-noise ratios of one noise.</p>
        <div class="card">{HeatMap.Rates(results, ResultTables.NoiseColumns(results), "noises")}</div>
        <details class="card"><summary>Every set</summary>
        {HeatMap.Rates(results, Pool.By(results.TestSets, set => set.Name), "sets")}</details>
        </section>
        """;

    private Html Errors() => $"""
        <section>
        <h2>How sure, and what kind</h2>
        <p>On {Headline}. {results.Units.Statement} What is drawn brings along its errors in every set.
        The p-values carry Holm's correction for the number of systems.</p>
        <div class="pair">
        {Card("95% confidence intervals", _plots.Intervals)}
        <figure class="card"><h3>Kinds of error</h3>{_plots.Kinds.AsMarkup()}
        <figcaption>{Html.Each(Plots.ErrorKinds, kind => $"<span>{Swatch(kind.Colour)}{kind.Name}</span>")}</figcaption></figure>
        </div>
        </section>
        """;

    private Html Pairs() => $"""
        <section>
        <h2>Every pair</h2>
        <p>The row's word error rate less the column's, in points, on {Headline}. A coloured tag marks a difference that is
        significant at the 5% level, after Holm's correction for the number of pairs.</p>
        <div class="card">{PairMatrix.Of(results, Significance)}</div>
        </section>
        """;

    private Html Speakers() => $"""
        <section>
        <h2>Speakers</h2>
        <p>Word error rates in per cent on {Headline}, from the hardest speaker down. speakers.csv has them all.</p>
        <details class="card" open><summary>The hardest speakers</summary>{HeatMap.Speakers(results)}</details>
        </section>
        """;

    private Html Hardest() => $"""
        <section id="hardest">
        <h2>The worst utterances</h2>
        <p>Those with the most errors over all sets and systems. Each is given in the set where it went worst, as the best
        systems recognised it. Listen to them: a wrong transcript or a bad recording shows here first.</p>
        <div class="card">{HardestUtterances.Of(results, [.. _ranked.Select(standing => standing.System)])}</div>
        </section>
        """;

    private Html CloseUp(Standing each) => $"""
        <details class="card" {(each == Best ? "open" : "")}>
        <summary><span>{Named(each.System)}</span> <small>{Table.Figure(each.Counts.Wer)}%</small></summary>
        <p>{each.System.Description}
        {Html.If(each.System.TrainingSeconds > 0, () => $" Training took {each.System.TrainingSeconds:F1} CPU seconds.")}
        Substitutions: {each.Counts.Substitutions}. Deletions: {each.Counts.Deletions}. Insertions: {each.Counts.Insertions}.</p>
        <h4>Confusions</h4>
        {HeatMap.Confusions(each.System.Utterances(results.Headline))}
        {Html.If(each.Counts.Errors > 0, () =>
            $"<h4>Worst utterances</h4>{WorstUtterances.Of(each.System, results.Headline, spectrograms)}")}
        </details>
        """;

    private Html Record() => $"""
        <section id="record">
        <h2>To repeat this</h2>
        <div class="card">
        <dl class="record">
        <dt>Version</dt><dd>{Provenance.Version}</dd>
        <dt>Seed</dt><dd>{results.Seed}</dd>
        <dt>Machine</dt><dd>{Provenance.Machine}</dd>
        <dt>Sets</dt><dd>{string.Join(", ", results.Sets)}</dd>
        </dl>
        <pre>{recipe.Text}</pre>
        </div>
        </section>
        """;
}
