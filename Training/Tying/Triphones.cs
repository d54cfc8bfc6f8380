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

    // Every way of cutting the four places in two.
    private static readonly Question[] PlaceQuestions =
        [.. ((int[][])[[0], [1], [2], [3], [0, 1], [0, 2], [0, 3]]).Select(places => new Question(ContextPart.Place, places))];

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
            UnitVisit? next = path.ElementAtOrDefault(i + 1);
            WordPlace place = PhoneContext.PlaceOf(visit.StartsWord, endsWord: next?.StartsWord ?? true);
            PhoneContext context = new(ContextOf(path.ElementAtOrDefault(i - 1)), ContextOf(next), place);
            foreach (int position in visit.Positions)
            {
                Moments.OfFrame(frames[frame++], moments);
                Moments.Add(statistics.Block(Key(RootOf(visit.Unit, position), context), moments.Length), moments);
            }
        }
    }

    public AcousticModel Update(Statistics statistics)
    {
        ILookup<int, ContextMoments> seen = statistics.Keys.ToLookup(
            key => Field(key, 3),
            key => new ContextMoments(new(Field(key, 2), Field(key, 1), (WordPlace)Field(key, 0)), statistics.Block(key, 0)));
        double[] all = Moments.Sum(seen.SelectMany(root => root).Select(context => context.Moments));
        float[] floors = Moments.Floors(all, varianceFloor);
        bool[] isFiller = phones.FillerStates();
        double[] Pooled(int state) => seen.Contains(state) ? Moments.Sum(seen[state].Select(context => context.Moments)) : all;

        // A neighbour colours a phone through the state that touches it, so each side has its own questions.
        int[] units = [.. Enumerable.Range(0, phones.Units.Count).Where(unit => seen.Contains(RootOf(unit, 0)))];
        IEnumerable<Question> Questions(ContextPart side, Func<int, int> position) => PhoneQuestions
            .Cluster(
                units.Where(unit => unit == phones.Silence || !phones.Units[unit].IsFiller)
                    .Select(unit => (unit, Pooled(RootOf(unit, position(phones.Units[unit].Trees.Count))))),
                floors)
            .Select(cluster => new Question(side, cluster));
        Question[] questions =
        [
            .. Questions(ContextPart.Left, count => count - 1), .. Questions(ContextPart.Right, _ => 0),
            .. Questions(ContextPart.Left, count => count / 2), .. Questions(ContextPart.Right, count => count / 2),
            .. PlaceQuestions,
        ];

        // A root with one context cannot split: that keeps silence, noises and unheard phones whole.
        var (trees, leaves) = new TreeGrower(questions, floors, LeastFramesPerState).Grow(
            Enumerable.Range(0, phones.Mixtures.Count).Select(state =>
                isFiller[state] || !seen.Contains(state) ? [new(default, Pooled(state))] : seen[state].ToArray()),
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

    private static long Key(long root, PhoneContext context) =>
        ((root << FieldBits | (long)context.Left) << FieldBits | (long)context.Right) << FieldBits | (long)context.Place;

    private static int Field(long key, int fromRight) => (int)(key >> fromRight * FieldBits & FieldMask);

    private int RootOf(int unit, int position) => phones.Units[unit].Trees[position].StateFor(0, 0);

    private int ContextOf(UnitVisit? visit) => visit is null || phones.Units[visit.Unit].IsFiller ? phones.Silence : visit.Unit;
}
