using AsrEngine.Training.Discriminative;

namespace AsrEngine.Training.Tests.Discriminative;

public class LogisticRegressionTests
{
    private static readonly double[] Truth = [-4, 2, -0.5];

    [Fact]
    public void Many_examples_give_the_weights_that_drew_their_labels() =>
        Assert.Equal(Truth, LogisticRegression.Fit(Examples(20_000), [0, 0, 0], deviation: 10), (a, b) => Math.Abs(a - b) < 0.15);

    [Fact]
    public void A_narrow_prior_holds_the_weights() =>
        Assert.Equal(
            [1, 1, 1], LogisticRegression.Fit(Examples(50), [1, 1, 1], deviation: 1e-4), (a, b) => Math.Abs(a - b) < 0.01);

    private static (double[] Inputs, bool Label)[] Examples(int count)
    {
        Random random = new(1);
        return
        [
            .. from _ in Enumerable.Range(0, count)
               let inputs = new[] { 1, 4 * random.NextDouble(), 6 * random.NextDouble() - 3 }
               select (inputs, random.NextDouble() < 1 / (1 + Math.Exp(-inputs.Zip(Truth, (x, w) => x * w).Sum()))),
        ];
    }
}
