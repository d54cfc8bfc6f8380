using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Sets;
using AsrEngine.Experiments.Statistics;

namespace AsrEngine.Experiments.Results;

/// <summary>The tables of a comparison.</summary>
internal static class ResultTables
{
    // A longer list of speakers or of pairs is left to its CSV file.
    private const int LongestList = 45;

    public static IEnumerable<Table> Summary(ComparisonResults results)
    {
        if (results.Headline.BySnr().Length > 1)
        {
            yield return Rates($"WER % by SNR, on {results.Headline.Phrase}", results, SnrColumns(results));
        }

        if (results.Verifies)
        {
            yield return Rejections(results);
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
    [
        .. Summary(results),
        Rates("WER % by noise", results, NoiseColumns(results)),
        .. results.Finished.Select(system => NoiseBySnr(results, system)).Where(table => table.Header.Count > 2),
        .. new[] { Pairs(results), Speakers(results) }.Where(table => table.Rows.Count is > 0 and <= LongestList),
    ];

    /// <summary>One system's rates with a row for each noise and a column for each SNR, as Aurora's are printed.</summary>
    public static Table NoiseBySnr(ComparisonResults results, SystemResult system)
    {
        var noisy = (
            from set in results.TestSets
            from each in system.Sets[set].Utterances
            let snr = set.Label.Snr ?? set.TreatmentOf(each.Id).Snr
            where snr is not null
            select (Noise: NoiseName(set.Label), Snr: snr, each.Counts)).ToArray();
        double?[] snrs = [.. noisy.Select(each => each.Snr).Distinct().OrderDescending()];
        static string Rate(IEnumerable<ErrorCounts> counts) => Table.Figure(ErrorCounts.Sum(counts).Wer);
        string[] Row(string name, ILookup<double?, ErrorCounts> bySnr) =>
            [name, .. snrs.Select(snr => Rate(bySnr[snr])), Rate(bySnr.SelectMany(counts => counts))];

        return new(
            $"WER % of '{system.Name}' by noise and SNR",
            ["noise", .. snrs.Select(snr => FormattableString.Invariant($"{snr} dB")), "all"],
            [
                .. noisy.GroupBy(each => each.Noise)
                    .Select(own => Row(own.Key, own.ToLookup(each => each.Snr, each => each.Counts))),
                Row("all", noisy.ToLookup(each => each.Snr, each => each.Counts)),
            ]);
    }

    /// <summary>Clean speech, if it was tested, and then the headline's sets by SNR.</summary>
    public static Pool[] SnrColumns(ComparisonResults results) =>
        [.. results.Pools.Where(pool => pool.Name == "clean"), .. results.Headline.BySnr()];

    public static Pool[] NoiseColumns(ComparisonResults results) => Pool.By(results.TestSets, set => NoiseName(set.Label));

    public static string Range(Interval interval, string format = "F1") =>
        double.IsFinite(interval.Low) ? $"{Table.Figure(interval.Low, format)} to {Table.Figure(interval.High, format)}" : "-";

    public static string PerCent(double value) => Table.Figure(value / 100, "0%");

    public static string Chance(double p) => p < 0.001 ? "<0.001" : Table.Figure(p, "F3");

    private static Table Pairs(ComparisonResults results) => new(
        $"Differences in WER on {results.Headline.Phrase}, in points, resampling {results.Units.Kind}",
        ["system", "minus", "difference", "95% interval", "p"],
        [
            .. results.Pairings.Select(pair => (string[])
                [pair.First.Name, pair.Second.Name, Table.Figure(pair.Difference), Range(pair.Interval), Chance(pair.HolmP)]),
        ]);

    private static Table Speakers(ComparisonResults results)
    {
        var systems = results.Finished.Select(system => system.BySpeaker(results.Headline)).ToArray();
        return new(
            $"WER % by speaker, on {results.Headline.Phrase}",
            ["speaker", .. results.Systems],
            [
                .. systems[0].Keys.Where(speaker => speaker.Length > 0)
                    .Select(speaker => (string[])[speaker, .. systems.Select(each => Table.Figure(each[speaker].Wer))]),
            ]);
    }

    private static Table Rejections(ComparisonResults results) => new(
        "Rejected by verification, on all the sets",
        ["system", "words", "whole utterances"],
        [
            .. results.Finished.Where(system => system.Verifies).Select(system => (string[])
            [
                system.Name,
                Table.Figure(system.Sets.Values.Sum(set => set.RejectedWords), "F0"),
                Table.Figure(system.Sets.Values.Sum(set => set.RejectedUtterances), "F0"),
            ]),
        ]);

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
