using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// Gives each word as many states as its duration calls for, from a set that a rough model has aligned.
/// Each new state starts as a copy of the old one at its place in the word.
/// </summary>
internal sealed class WordLengths(AcousticModel rough) : IEstimator<AcousticModel>
{
    public const int LeastStates = 3;

    private const int MostStates = 60;
    private const double FramesPerState = 2.4;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        foreach (UnitVisit visit in utterance.Posteriors?.LikeliestPath() ?? [])
        {
            Moments.Add(statistics.Block(visit.Unit, 2), [1, visit.Positions.Count]);
        }
    }

    public AcousticModel Update(Statistics statistics)
    {
        List<int> sources = [];
        Dictionary<int, TyingTree> fillerStates = [];
        Unit[] units = [.. rough.Units.Select((unit, index) => unit.IsFiller ? Kept(unit) : Stretched(unit, index))];
        MixtureSet old = rough.Mixtures;
        int[] gaussians = [.. sources.SelectMany(state => Enumerable.Range(old.First(state), old.SizeOf(state)))];
        return rough with
        {
            Units = units,
            StateShares = null,
            Mixtures = new(
                old.Dimension,
                [.. sources.Select(old.SizeOf)],
                [.. gaussians.Select(gaussian => old.Weights[gaussian])],
                [.. gaussians.SelectMany(gaussian => old.Mean(gaussian).ToArray())],
                [.. gaussians.SelectMany(gaussian => old.Variance(gaussian).ToArray())]),
        };

        TyingTree CopyOf(TyingTree leaf)
        {
            sources.Add(leaf.StateFor(0, 0));
            return new TyingLeaf(sources.Count - 1);
        }

        // Fillers may share states, and go on sharing them.
        Unit Kept(Unit unit) => unit with
        {
            Trees =
            [
                .. unit.Trees.Select(leaf =>
                    fillerStates.GetValueOrDefault(leaf.StateFor(0, 0)) ?? (fillerStates[leaf.StateFor(0, 0)] = CopyOf(leaf))),
            ],
        };

        Unit Stretched(Unit unit, int index)
        {
            double[] durations = statistics.Block(index, 2);
            int count = durations[0] == 0
                ? unit.Trees.Count
                : Math.Clamp((int)Math.Round(Moments.Mean(durations, 0) / FramesPerState), LeastStates, MostStates);
            return unit with
            {
                Topology = HmmTopology.LeftToRight(count),
                Trees = [.. Enumerable.Range(0, count).Select(i => CopyOf(unit.Trees[(2 * i + 1) * unit.Trees.Count / (2 * count)]))],
            };
        }
    }
}
