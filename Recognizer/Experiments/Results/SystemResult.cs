using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Results;

/// <summary>One system's work on all the test sets.</summary>
/// <param name="Name">Its name in the recipe.</param>
/// <param name="Description">How it was trained and decoded, with the values that tuning chose.</param>
/// <param name="Sets">What it made of each set.</param>
internal sealed record SystemResult(string Name, string Description, IReadOnlyDictionary<SpeechSet, Decoded> Sets)
{
    /// <summary>The CPU seconds that training took, or NaN if the model was not trained here.</summary>
    public double TrainingSeconds { get; init; } = double.NaN;

    public bool Verifies { get; init; }

    public double CpuSecondsPerHour => 3600 * Sets.Values.Sum(set => set.CpuSeconds) / Sets.Values.Sum(set => set.AudioSeconds);

    public ErrorCounts Counts(Pool pool) => ErrorCounts.Sum(pool.Sets.Select(set => Sets[set].Counts));

    /// <summary>In order of name. Utterances whose speaker is not known are under "".</summary>
    public SortedDictionary<string, ErrorCounts> BySpeaker(Pool pool) => new(
        Utterances(pool).AggregateBy(each => each.Speaker ?? "", default(ErrorCounts), (sum, each) => sum + each.Counts)
            .ToDictionary(),
        StringComparer.Ordinal);

    public IEnumerable<Outcome> Utterances(Pool pool) => pool.Sets.SelectMany(set => Sets[set].Utterances);
}
