using AsrEngine.Data.Models;
using AsrEngine.Training.Tying;

namespace AsrEngine.Training.Tests.Tying;

public sealed class TreeGrowerTests
{
    private static readonly float[] Floors = [0.01f];

    private static readonly Question[] Questions =
        [new(ContextPart.Left, [0]), new(ContextPart.Left, [0, 1]), new(ContextPart.Right, [0, 1]), new(ContextPart.Right, [2])];

    [Fact]
    public void Phones_that_sound_alike_form_the_questions()
    {
        double[] means = [0, 10, 0.5, 10.2, 3];

        var questions = PhoneQuestions.Cluster(means.Select((mean, unit) => (unit, Frames(100, mean))), Floors);

        Assert.Equal([[0], [1], [2], [3], [4], [1, 3], [0, 2], [0, 2, 4]], questions);
    }

    [Fact]
    public void Leaves_go_to_the_splits_that_gain_most_in_any_tree()
    {
        ContextMoments[] weak = Contexts((left, _) => left == 0 ? 0.3 : 0);
        ContextMoments[] strong = Contexts((left, right) => (left < 2 ? 8 : 0) + (left >= 2 && right == 2 ? 3 : 0));

        var (trees, leaves) = new TreeGrower(Questions, Floors, leastFrames: 1).Grow([weak, strong], mostLeaves: 4);

        double MeanAt(int left, int right) => leaves[trees[1].StateFor(left, right)] is var leaf ? leaf[1] / leaf[0] : 0;
        Assert.IsType<TyingLeaf>(trees[0]);
        Assert.Equal([8, 3, 0], [MeanAt(1, 2), MeanAt(3, 2), MeanAt(3, 0)]);
        Assert.Equal(3, MeanAt(left: 99, right: 2));
    }

    [Fact]
    public void No_leaf_is_left_with_too_few_frames()
    {
        var (_, leaves) = new TreeGrower(Questions, Floors, leastFrames: 50)
            .Grow([Contexts((left, right) => left + 5 * right)], 100);

        Assert.Equal([80, 80], leaves.Select(leaf => leaf[0]));
    }

    private static double[] Frames(double count, double mean) => [count, count * mean, count * (mean * mean + 1)];

    private static ContextMoments[] Contexts(Func<int, int, double> mean) =>
    [
        .. from left in Enumerable.Range(0, 4)
           from right in Enumerable.Range(0, 4)
           select new ContextMoments(new(left, right, WordPlace.Inside), Frames(10, mean(left, right))),
    ];
}
