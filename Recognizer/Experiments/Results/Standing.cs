using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Statistics;

namespace AsrEngine.Experiments.Results;

/// <summary>How a system did on a pool of sets, and how sure that is.</summary>
/// <param name="System">The system.</param>
/// <param name="Counts">Its errors.</param>
/// <param name="WerInterval">In per cent.</param>
/// <param name="Reduction">The share of the baseline's errors that it avoids, in per cent. NaN for the baseline itself.</param>
/// <param name="ReductionInterval">From the same draws for both systems.</param>
/// <param name="P">The chance of so large a difference from the baseline if the two were equally good.</param>
/// <param name="HolmP">The same, corrected for the number of systems that are compared with the baseline.</param>
internal sealed record Standing(
    SystemResult System,
    ErrorCounts Counts,
    Interval WerInterval,
    double Reduction,
    Interval ReductionInterval,
    double P,
    double HolmP)
{
    private const double None = double.NaN;

    public static Standing[] Of(IReadOnlyList<SystemResult> systems, SystemResult baseline, Pool pool, int seed)
    {
        ResamplingUnits units = new(baseline, pool);
        float[] words = units.Sums(baseline, counts => counts.Words);
        float[] baselineErrors = units.Sums(baseline, counts => counts.Errors);
        float[][] errors = [.. systems.Select(system => units.Sums(system, counts => counts.Errors))];
        float[][] avoided = [.. errors.Select(own => baselineErrors.Zip(own, (theirs, ours) => theirs - ours).ToArray())];
        Resampling resampling = new(seed);
        Interval[] wers = resampling.Ratios([.. errors.Select(own => (own, words))]);
        Interval[] reductions = resampling.Ratios([.. avoided.Select(own => (own, baselineErrors))]);
        double[] p = resampling.PValues(avoided);
        int[] others = [.. Enumerable.Range(0, systems.Count).Where(i => systems[i] != baseline)];
        var holm = others.Zip(Resampling.Holm([.. others.Select(i => p[i])])).ToDictionary();
        double Reduction(int system) => 100.0 * avoided[system].Sum() / baselineErrors.Sum();
        return
        [
            .. systems.Select((system, i) => system == baseline
                ? new Standing(system, system.Counts(pool), wers[i], None, new(None, None), None, None)
                : new(system, system.Counts(pool), wers[i], Reduction(i), reductions[i], p[i], holm[i])),
        ];
    }
}
