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
        $"system,set,{CountsHeader},group,noise,snr,audio_seconds,cpu_seconds"
            + (results.Verifies ? ",rejected_words,rejected_utterances" : ""),
        .. from system in results.Finished
           from set in results.TestSets
           let decoded = system.Sets[set]
           select string.Join(
               ',', Text(system.Name), Text(set.Name), Counts(decoded.Counts), Text(set.Label.Group), Text(set.Label.Noise ?? ""),
               Number(set.Label.Snr ?? double.NaN, "G"), Number(decoded.AudioSeconds), Number(decoded.CpuSeconds, "F3"))
               + (results.Verifies ? FormattableString.Invariant($",{decoded.RejectedWords},{decoded.RejectedUtterances}") : ""),
    ];

    /// <summary>A line for each system and pool, with its statistics.</summary>
    public static IEnumerable<string> ByPool(ComparisonResults results) =>
    [
        $"system,pool,{CountsHeader},wer_low,wer_high,baseline,reduction,reduction_low,reduction_high,p,p_holm,resampled,units",
        .. from pool in results.Pools
           let units = new ResamplingUnits(results.Baseline, pool)
           from each in Standing.Of(results.Finished, results.Baseline, pool, results.Seed)
           select string.Join(
               ',', Text(each.System.Name), Text(pool.Name), Counts(each.Counts),
               Number(each.WerInterval.Low), Number(each.WerInterval.High),
               Text(results.Baseline.Name), Number(each.Reduction),
               Number(each.ReductionInterval.Low), Number(each.ReductionInterval.High),
               Number(each.P, "F4"), Number(each.HolmP, "F4"), units.Kind, Number(units.Count, "F0")),
    ];

    /// <summary>A line for each pair of systems, on the headline pool.</summary>
    public static IEnumerable<string> ByPair(ComparisonResults results) =>
    [
        "system,other,pool,wer,other_wer,difference,difference_low,difference_high,p,p_holm,resampled,units",
        .. from pair in results.Pairings
           select string.Join(
               ',', Text(pair.First.Name), Text(pair.Second.Name), Text(results.Headline.Name),
               Number(pair.First.Counts(results.Headline).Wer), Number(pair.Second.Counts(results.Headline).Wer),
               Number(pair.Difference), Number(pair.Interval.Low), Number(pair.Interval.High),
               Number(pair.P, "F6"), Number(pair.HolmP, "F6"), results.Units.Kind, Number(results.Units.Count, "F0")),
    ];

    /// <summary>A line for each system, pool and speaker.</summary>
    public static IEnumerable<string> BySpeaker(ComparisonResults results) =>
    [
        $"system,pool,speaker,{CountsHeader}",
        .. from system in results.Finished
           from pool in results.Pools
           from speaker in system.BySpeaker(pool)
           select string.Join(',', Text(system.Name), Text(pool.Name), Text(speaker.Key), Counts(speaker.Value)),
    ];

    /// <summary>A line for each system, set and utterance.</summary>
    public static IEnumerable<string> ByUtterance(ComparisonResults results) =>
    [
        $"system,set,id,speaker,{CountsHeader},noise,snr,room,reference,hypothesis",
        .. from system in results.Finished
           from set in results.TestSets
           from each in system.Sets[set].Utterances
           let treatment = set.TreatmentOf(each.Id)
           select string.Join(
               ',', Text(system.Name), Text(set.Name), Text(each.Id), Text(each.Speaker ?? ""), Counts(each.Counts),
               Text(set.Label.Noise ?? treatment.Noise?.Name ?? ""), Number(set.Label.Snr ?? treatment.Snr ?? double.NaN, "G"),
               Text(treatment.Room ?? ""), Text(string.Join(' ', each.Reference)), Text(string.Join(' ', each.Hypothesis))),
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
