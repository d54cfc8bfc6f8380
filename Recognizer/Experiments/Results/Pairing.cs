using AsrEngine.Experiments.Statistics;

namespace AsrEngine.Experiments.Results;

/// <summary>How two systems differ on a pool of sets, and how sure that is.</summary>
/// <param name="First">The one that the recipe has first.</param>
/// <param name="Second">The other.</param>
/// <param name="Difference">The first's WER less the second's, in points.</param>
/// <param name="Interval">Of that difference, from the same draws for both.</param>
/// <param name="P">The chance of so large a difference if the two were equally good.</param>
/// <param name="HolmP">The same, corrected for the number of pairs.</param>
internal sealed record Pairing(
    SystemResult First, SystemResult Second, double Difference, Interval Interval, double P, double HolmP)
{
    // Holm's correction multiplies the least p by the number of pairs, so more pairs need more permutations.
    private const int PermutationsPerPair = 100, FewestPermutations = 10_000, MostPermutations = 200_000, PairsAtOnce = 1000;

    /// <summary>Every pair of the systems.</summary>
    public static Pairing[] Of(IReadOnlyList<SystemResult> systems, Pool pool, int seed)
    {
        ResamplingUnits units = new(systems[0], pool);
        float[] words = units.Sums(systems[0], counts => counts.Words);
        float[][] errors = [.. systems.Select(system => units.Sums(system, counts => counts.Errors))];
        (int A, int B)[] pairs =
            [.. systems.SelectMany((_, a) => Enumerable.Range(a + 1, systems.Count - a - 1).Select(b => (a, b)))];
        int permutations = Math.Clamp(PermutationsPerPair * pairs.Length, FewestPermutations, MostPermutations);
        Resampling resampling = new(seed);
        List<Pairing> tested = [];
        foreach ((int A, int B)[] some in pairs.Chunk(PairsAtOnce))
        {
            float[][] differences = Array.ConvertAll(some, pair => errors[pair.A].Zip(errors[pair.B], (a, b) => a - b).ToArray());
            Interval[] intervals = resampling.Ratios([.. differences.Select(each => (each, words))]);
            double[] p = resampling.PValues(differences, permutations);
            tested.AddRange(some.Select((pair, i) => new Pairing(
                systems[pair.A], systems[pair.B], 100.0 * differences[i].Sum() / words.Sum(), intervals[i], p[i], double.NaN)));
        }

        return [.. tested.Zip(Resampling.Holm([.. tested.Select(pair => pair.P)]), (pair, holm) => pair with { HolmP = holm })];
    }
}
