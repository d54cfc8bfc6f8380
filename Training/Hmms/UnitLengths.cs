using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// Gives each word or phone as many states as its duration calls for, from a set that a rough model has aligned.
/// Each new state starts as a copy of the old one at its place in the unit.
/// </summary>
internal sealed class UnitLengths(AcousticModel rough, double durationScale = 1) : IEstimator<AcousticModel>
{
    private const int LeastStates = 3, MostPhoneStates = 5, MostStates = 60;
    private const double FramesPerWordState = 2.2, FramesPerPhoneState = 2.6, TooShortShare = 0.03, FewExamples = 3;

    // Each unit's block: its examples, their frames, then how many examples have room for 0, 1, ... MostStates states.
    private const int Examples = 0, Frames = 1, Room = 2, BlockLength = Room + MostStates + 1;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        UnitVisit[] visits =
            [.. utterance.Posteriors?.LikeliestPath().Where(visit => !rough.Units[visit.Unit].IsFiller) ?? []];
        int spoken = visits.Sum(visit => visit.Positions.Count);
        foreach (UnitVisit visit in visits)
        {
            double[] sums = statistics.Block(visit.Unit, BlockLength);
            sums[Examples]++;
            sums[Frames] += visit.Positions.Count;
            sums[Room + Math.Min(MostStates, visit.Positions.Count * utterance.Features.Vectors.Count / spoken)]++;
        }
    }

    public AcousticModel Update(Statistics statistics)
    {
        List<int> sources = [];
        Dictionary<int, TyingTree> fillerStates = [];
        Unit[] units = [.. rough.Units.Select((unit, index) => unit.IsFiller ? Kept(unit) : Stretched(unit, index))];
        return rough with { Units = units, StateShares = null, Mixtures = rough.Mixtures.Subset(sources) };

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
            int count = StatesFor(statistics.Block(index, BlockLength)) ?? unit.Trees.Count;
            double step = (double)unit.Trees.Count / count;
            return unit with
            {
                Topology = HmmTopology.LeftToRight(count),
                Trees = [.. Enumerable.Range(0, count).Select(i => CopyOf(unit.Trees[(int)((i + 0.5) * step)]))],
            };
        }
    }

    // A state takes at least a frame. A quick example can borrow frames from its pauses, but a trimmed one has none to borrow.
    private int? StatesFor(double[] sums)
    {
        int room = 0;
        for (double tooShort = sums[Room]; room < MostStates && tooShort <= TooShortShare * sums[Examples];)
        {
            tooShort += sums[Room + ++room];
        }

        // A few examples say little of how quickly the unit can be said, and cannot train many states.
        double trust = sums[Examples] / (sums[Examples] + FewExamples);
        double duration = durationScale * sums[Frames] / sums[Examples];
        double suited = rough.Kind == UnitKind.Word
            ? duration / FramesPerWordState
            : Math.Min(duration / FramesPerPhoneState, MostPhoneStates);
        return sums[Examples] == 0 ? null : Math.Max(LeastStates, (int)Math.Round(trust * Math.Min(room, suited)));
    }
}
