using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Tests.Estimation;

public class TrainingRunTests
{
    [Theory]
    [InlineData(8, 3, 2)]
    [InlineData(2, 6, 1)]
    [InlineData(4, 1, 4)]
    [InlineData(0, 3, 0)]
    public void Jobs_side_by_side_share_the_threads_and_keep_their_order(int threads, int jobs, int each)
    {
        using TrainingRun run = new() { Threads = threads };
        int[] numbers = [.. Enumerable.Range(0, jobs)];

        Assert.Equal(numbers.Select(number => (number, each)), run.Map(numbers, number => (number, run.ThreadsForPass)));
        Assert.Equal(threads, run.ThreadsForPass);
    }
}
