using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Aligning;

namespace AsrEngine.Training.Tests.Aligning;

public sealed class ForwardBackwardTests
{
    private static readonly Lexicon TwoWords = new([new("x", ["a"]), new("x", ["b", "a"]), new("y", ["b"])]);

    [Fact]
    public void Likelihood_posteriors_and_transition_counts_equal_a_sum_over_every_path()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Random random = new(seed);
            AcousticModel model = RandomTriphones(random);
            FrameMatrix frames = random.Frames(random.Next(3, 8), 2);
            List<Path> paths = [.. UnitSequences().SelectMany(units => Paths(model, frames, units))];
            double total = paths.Sum(path => path.Probability);
            double Expected(Func<Path, int> count) => paths.Sum(path => count(path) * path.Probability) / total;

            PathPosteriors found = Run(model, frames, ["x", "y"])!;

            Assert.Equal(Math.Log(total), found.Alignment.LogLikelihood, 1e-3);
            var occupations = found.Alignment.Occupations.ToArray().ToLookup(at => (at.Frame, at.State), at => at.Weight);
            for (int t = 0; t < frames.Count; t++)
            {
                Assert.All(Enumerable.Range(0, model.Mixtures.Count), state =>
                    Assert.Equal(Expected(path => path.States[t] == state ? 1 : 0), occupations[(t, state)].Sum(), 1e-3));
            }

            double[][] counts = [.. model.Units.Select(unit => new double[unit.Topology.Transitions.Count])];
            found.CountTransitions(unit => counts[unit]);
            Assert.All(counts.Index(), unit => Assert.All(unit.Item.Index(), move =>
                Assert.Equal(Expected(path => path.Moves.Count((unit.Index, move.Index))), move.Item, 1e-3)));
            Assert.Contains(UnitSequences(), units => units.SequenceEqual(found.LikeliestPath().Select(visit => visit.Unit)));
        }
    }

    [Fact]
    public void A_beam_that_loses_the_end_is_widened()
    {
        // Every frame is the first state's, so a narrow beam drops the paths that go on to the last.
        Unit word = new("b", HmmTopology.LeftToRight(2), [new TyingLeaf(0), new TyingLeaf(1)]);
        AcousticModel model = new(UnitKind.Word, [word with { Name = "sil" }, word], 0, new(1, [1, 1], [1, 1], [0, 40], [1, 1]));
        FrameMatrix frames = new(1, 100);

        Assert.Null(Run(model, frames, ["y"], beams: [100]));
        Assert.Equal(new(99, 1, 1), Run(model, frames, ["y"])!.Alignment.Occupations.Span[^1]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Too_few_frames_give_no_alignment(int frames) =>
        Assert.Null(Run(RandomTriphones(new(1)), new(2, frames), ["x", "y", "y"]));

    private static PathPosteriors? Run(AcousticModel model, FrameMatrix frames, string[] words, float[]? beams = null) =>
        ForwardBackward.Run(
            SearchGraph.ForTranscript(model, TwoWords, words).Flatten(), new GaussianScorer(model.Mixtures, frames), beams);

    /// <summary>"x y" with every choice of variant and of silences. Silence is unit 0, "a" is 1 and "b" is 2.</summary>
    private static IEnumerable<int[]> UnitSequences()
    {
        int[][] silence = [[], [0]], x = [[1], [2, 1]];
        return from before in silence
               from word in x
               from between in silence
               from after in silence
               select (int[])[.. before, .. word, .. between, 2, .. after];
    }

    private static List<Path> Paths(AcousticModel model, FrameMatrix frames, int[] units)
    {
        List<Path> paths = [];
        Extend(0, Transition.Entry, new([], [], 1));
        return paths;

        void Extend(int index, int position, Path path)
        {
            if (index == units.Length)
            {
                paths.AddRange(path.States.Length == frames.Count ? [path] : []);
                return;
            }

            Unit unit = model.Units[units[index]];
            foreach (var (number, move) in unit.Topology.Transitions.Index().Where(entry => entry.Item.From == position))
            {
                Path moved = new(path.States, [.. path.Moves, (units[index], number)], path.Probability * move.Probability);
                if (move.To == Transition.Exit)
                {
                    Extend(index + 1, Transition.Entry, moved);
                }
                else if (path.States.Length < frames.Count)
                {
                    int state = unit.Trees[move.To]
                        .StateFor(units.ElementAtOrDefault(index - 1), units.ElementAtOrDefault(index + 1));
                    double density = PlainDensity.OfMixture(model.Mixtures, state, [.. frames[path.States.Length]]);
                    Extend(index, move.To, new([.. path.States, state], moved.Moves, moved.Probability * density));
                }
            }
        }
    }

    private static AcousticModel RandomTriphones(Random random)
    {
        TyingLeaf Leaf() => new(random.Next(6));
        TyingQuestion Tree() => new((ContextPart)random.Next(2), new HashSet<int> { random.Next(3) }, Leaf(), Leaf());
        HmmTopology Topology() => new(2,
        [
            .. from source in (int[])[Transition.Entry, 0, 1]
               from target in (int[])[0, 1, Transition.Exit]
               where (source, target) != (Transition.Entry, Transition.Exit)
               select new Transition(source, target, 0.05f + random.NextSingle() / 2),
        ]);
        Unit[] units =
        [
            new("sil", HmmTopology.LeftToRight(1), [Leaf()]) { IsFiller = true },
            new("a", Topology(), [Tree(), Tree()]),
            new("b", Topology(), [Tree(), Tree()]),
        ];
        return new(UnitKind.Triphone, units, 0, random.Mixtures(2, [1, 2, 1, 3, 1, 2]));
    }

    private sealed record Path(int[] States, (int Unit, int Transition)[] Moves, double Probability);
}
