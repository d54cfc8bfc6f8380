using AsrEngine.Experiments.Sets;
using AsrEngine.Experiments.Statistics;

namespace AsrEngine.Experiments.Results;

/// <summary>The tables of a comparison: a row for each system.</summary>
internal static class ResultTables
{
    public static IEnumerable<Table> Summary(ComparisonResults results)
    {
        if (results.Headline.BySnr().Length > 1)
        {
            yield return Rates($"WER % by SNR, on {results.Headline.Phrase}", results, SnrColumns(results));
        }

        Table rates = Rates("WER % by set", results, results.Pools);
        yield return new(
            $"{rates.Caption}, and on {results.Headline.Phrase} against '{results.Baseline.Name}'",
            [.. rates.Header, "95% interval", "fewer errors", "p", "CPU s/h"],
            [
                .. rates.Rows.Zip(results.Standings, (row, standing) => (string[])
                [
                    .. row, Range(standing.WerInterval), PerCent(standing.Reduction), Chance(standing.HolmP),
                    Table.Figure(standing.System.CpuSecondsPerHour),
                ]),
            ]);
    }

    public static IEnumerable<Table> All(ComparisonResults results) =>
        Summary(results).Append(Rates("WER % by noise", results, NoiseColumns(results)));

    /// <summary>Clean speech, if it was tested, and then the headline's sets by SNR.</summary>
    public static Pool[] SnrColumns(ComparisonResults results) =>
        [.. results.Pools.Where(pool => pool.Name == "clean"), .. results.Headline.BySnr()];

    public static Pool[] NoiseColumns(ComparisonResults results) => Pool.By(results.TestSets, set => NoiseName(set.Label));

    public static string Range(Interval interval, string format = "F1") =>
        double.IsFinite(interval.Low) ? $"{Table.Figure(interval.Low, format)} to {Table.Figure(interval.High, format)}" : "-";

    public static string PerCent(double value) => Table.Figure(value / 100, "0%");

    public static string Chance(double p) => p < 0.001 ? "<0.001" : Table.Figure(p, "F3");

    private static string NoiseName(SetLabel label) =>
        label.Noise is null || label.Group.Contains(label.Noise, StringComparison.Ordinal)
            ? label.Group
            : $"{label.Group} {label.Noise}";

    private static Table Rates(string caption, ComparisonResults results, IReadOnlyList<Pool> pools) => new(
        caption,
        ["system", .. pools.Select(pool => pool.Name)],
        [
            .. results.Finished.Select(system =>
                (string[])[system.Name, .. pools.Select(pool => Table.Figure(system.Counts(pool).Wer))]),
        ]);
}
