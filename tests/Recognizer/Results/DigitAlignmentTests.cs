using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Sets;
using AsrEngine.Recognizer.Tests.Experiments.Benchmark;

namespace AsrEngine.Recognizer.Tests.Results;

public class DigitAlignmentTests
{
    [Fact]
    public void Boundaries_between_real_digits_are_near_the_known_joins()
    {
        SpeechSet set = BenchmarkCorpusTests.Open("digits").Find("dev-clean");
        Corpus corpus = set.Corpus;
        SpeechModel model = SpeechTrainer.Train(
            corpus, new() { Method = "none", Threads = 1 }, cancellation: TestContext.Current.CancellationToken);

        IReadOnlyList<Recognition> aligned =
            new SpeechRecognizer(model).Align(corpus, null, TestContext.Current.CancellationToken);

        // The recordings have some silence of their own at each end, so the middles of the gaps are compared.
        static IEnumerable<double> Middles(IEnumerable<(double Start, double Length)> words) =>
            words.Zip(words.Skip(1), (left, right) => (left.Start + left.Length + right.Start) / 2);
        double[] found = [.. aligned.SelectMany(
            result => Middles(result.Words.Select(word => (word.Start.TotalSeconds, word.Duration.TotalSeconds))))];
        double[] known = [.. set.Joins().GroupBy(join => join.Id)
            .SelectMany(joins => Middles(joins.Select(join => (join.Start, join.Duration))))];
        double[] errors = [.. found.Zip(known, (a, b) => Math.Abs(a - b)).Order()];
        TestContext.Current.TestOutputHelper.WriteLine(
            $"{errors.Length} joins: median {errors[errors.Length / 2]:F3} s, 90% {errors[errors.Length * 9 / 10]:F3} s");

        Assert.Equal(known.Length, found.Length);
        Assert.InRange(errors[errors.Length / 2], 0, 0.025);
        Assert.InRange(errors[errors.Length * 9 / 10], 0, 0.06);
    }
}
