using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Tying;

/// <summary>
/// Turns a model of phones into tied triphones with one Gaussian a state, from a set that the model has aligned.
/// </summary>
internal sealed class Triphones(AcousticModel phones, int mostStates, double varianceFloor) : IEstimator<AcousticModel>
{
    private const double LeastFramesPerState = 40;
    private const int FieldBits = 15, FieldMask = (1 << FieldBits) - 1;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance.Posteriors?.LikeliestPath() is not { } path)
        {
            return;
        }

        FrameMatrix frames = utterance.Acoustics!.Features.Vectors;
        double[] moments = new double[Moments.Length(frames.Width)];
        int frame = 0;
        foreach (var (i, visit) in path.Index())
        {
            int left = ContextOf(path.ElementAtOrDefault(i - 1)), right = ContextOf(path.ElementAtOrDefault(i + 1));
            foreach (int position in visit.Positions)
            {
                Moments.OfFrame(frames[frame++], moments);
                Moments.Add(statistics.Block(Key(RootOf(visit.Unit, position), left, right), moments.Length), moments);
            }
        }
    }

    public AcousticModel Update(Statistics statistics)
    {
        ILookup<int, ContextMoments> seen = statistics.Keys.ToLookup(
            key => (int)(key >> 2 * FieldBits),
            key => new ContextMoments((int)(key >> FieldBits & FieldMask), (int)(key & FieldMask), statistics.Block(key, 0)));
        double[] all = Moments.Sum(seen.SelectMany(root => root).Select(context => context.Moments));
        float[] floors = Moments.Floors(all, varianceFloor);
        bool[] isFiller = phones.FillerStates();
        double[] Pooled(int state) => seen.Contains(state) ? Moments.Sum(seen[state].Select(context => context.Moments)) : all;

        // A neighbour colours a phone through the state that touches it, so each side has its own questions.
        int[] units = [.. Enumerable.Range(0, phones.Units.Count).Where(unit => seen.Contains(RootOf(unit, 0)))];
        IEnumerable<Question> Questions(bool asksLeft, Func<int, int> position) => PhoneQuestions
            .Cluster(
                units.Where(unit => unit == phones.Silence || !phones.Units[unit].IsFiller)
                    .Select(unit => (unit, Pooled(RootOf(unit, position(phones.Units[unit].Trees.Count))))),
                floors)
            .Select(cluster => new Question(asksLeft, cluster));
        Question[] questions =
        [
            .. Questions(asksLeft: true, count => count - 1), .. Questions(asksLeft: false, _ => 0),
            .. Questions(asksLeft: true, count => count / 2), .. Questions(asksLeft: false, count => count / 2),
        ];

        // A root with one context cannot split: that keeps silence, noises and unheard phones whole.
        var (trees, leaves) = new TreeGrower(questions, floors, LeastFramesPerState).Grow(
            Enumerable.Range(0, phones.Mixtures.Count).Select(state =>
                isFiller[state] || !seen.Contains(state) ? [new(0, 0, Pooled(state))] : seen[state].ToArray()),
            mostStates);
        double frames = leaves.Sum(leaf => leaf == all ? 0 : leaf[0]);
        Unit Tied(Unit unit) => unit with { Trees = [.. unit.Trees.Select(leaf => trees[leaf.StateFor(0, 0)])] };
        return phones with
        {
            Kind = UnitKind.Triphone,
            Units = [.. phones.Units.Select(Tied)],
            Mixtures = MixtureGrowth.Singles(leaves, floors),
            StateShares = [.. leaves.Select(leaf => leaf == all ? 0 : (float)(leaf[0] / frames))],
        };
    }

    private static long Key(long root, long left, long right) => root << 2 * FieldBits | left << FieldBits | right;

    private int RootOf(int unit, int position) => phones.Units[unit].Trees[position].StateFor(0, 0);

    private int ContextOf(UnitVisit? visit) => visit is null || phones.Units[visit.Unit].IsFiller ? phones.Silence : visit.Unit;
}
