using System.Globalization;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Experiments.Results;

/// <summary>The figures of a comparison, for spreadsheets and scripts.</summary>
internal static class ResultsCsv
{
    private const string CountsHeader = "words,errors,wer,substitutions,deletions,insertions";

    /// <summary>A line for each system and set.</summary>
    public static IEnumerable<string> BySet(ComparisonResults results) =>
    [
        $"system,set,{CountsHeader},group,noise,snr,audio_seconds,cpu_seconds",
        .. from system in results.Finished
           from set in results.TestSets
           let decoded = system.Sets[set]
           select string.Join(
               ',', Text(system.Name), Text(set.Name), Counts(decoded.Counts), Text(set.Label.Group), Text(set.Label.Noise ?? ""),
               Number(set.Label.Snr ?? double.NaN, "G"), Number(decoded.AudioSeconds), Number(decoded.CpuSeconds, "F3")),
    ];

    /// <summary>A line for each system and pool, with its statistics.</summary>
    public static IEnumerable<string> ByPool(ComparisonResults results) =>
    [
        $"system,pool,{CountsHeader},wer_low,wer_high,baseline,reduction,reduction_low,reduction_high,p,p_holm",
        .. from pool in results.Pools
           from each in Standing.Of(results.Finished, results.Baseline, pool, results.Seed)
           select string.Join(
               ',', Text(each.System.Name), Text(pool.Name), Counts(each.Counts),
               Number(each.WerInterval.Low), Number(each.WerInterval.High),
               Text(results.Baseline.Name), Number(each.Reduction),
               Number(each.ReductionInterval.Low), Number(each.ReductionInterval.High),
               Number(each.P, "F4"), Number(each.HolmP, "F4")),
    ];

    private static string Counts(ErrorCounts counts) => FormattableString.Invariant(
        $"{counts.Words},{counts.Errors},{Number(counts.Wer)},{counts.Substitutions},{counts.Deletions},{counts.Insertions}");

    private static string Number(double value, string format = "F2") =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "";

    /// <summary>A spreadsheet would run text that starts like a formula. An apostrophe in front keeps it text.</summary>
    private static string Text(string text)
    {
        string inert = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return inert.Any(",;\"\n\r\t".Contains) ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : inert;
    }
}
