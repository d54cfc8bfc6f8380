using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Experiments.Results;

/// <summary>
/// What is drawn at random for the intervals and tests on a pool: whole speakers where there are enough, since one speaker's
/// errors go together. Otherwise source utterances, each with its errors in all the sets that were made from it.
/// </summary>
internal sealed class ResamplingUnits
{
    /// <summary>With fewer, no permutation test could tell a few systems apart: its least p is 2 / 2^speakers.</summary>
    public const int FewestSpeakers = 10;

    private readonly Pool _pool;
    private readonly bool _areSpeakers;
    private readonly Dictionary<string, int> _numbers;

    public ResamplingUnits(SystemResult anySystem, Pool pool)
    {
        _pool = pool;
        IEnumerable<Outcome> utterances = anySystem.Utterances(pool);
        _areSpeakers = utterances.Select(each => each.Speaker).OfType<string>().Distinct().Count() >= FewestSpeakers;
        _numbers = utterances.Select(UnitOf).Distinct().Index().ToDictionary(each => each.Item, each => each.Index);
    }

    public string Kind => _areSpeakers ? "speakers" : "utterances";

    public int Count => _numbers.Count;

    /// <summary>A sentence for the reader.</summary>
    public string Statement => FormattableString.Invariant($"Intervals and tests resample the {Count} {Kind}")
        + (_areSpeakers ? "." : $". With fewer than {FewestSpeakers} named speakers, they say nothing of other speakers.");

    /// <summary>A count of a system's, summed within each unit.</summary>
    public float[] Sums(SystemResult system, Func<ErrorCounts, int> count)
    {
        float[] sums = new float[Count];
        foreach (Outcome utterance in system.Utterances(_pool))
        {
            sums[_numbers[UnitOf(utterance)]] += count(utterance.Counts);
        }

        return sums;
    }

    private string UnitOf(Outcome utterance) => (_areSpeakers ? utterance.Speaker : null) ?? utterance.Id;
}
