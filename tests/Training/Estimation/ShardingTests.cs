using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Tests.Estimation;

public class ShardingTests
{
    [Fact]
    public void Every_group_is_in_one_shard_and_no_shard_is_empty()
    {
        foreach (int groups in (int[])[.. Enumerable.Range(0, 300), 108_000])
        {
            foreach (int utterancesEach in (int[])[1, 200])
            {
                int[][] shards = Contents(groups, groups * utterancesEach);

                Assert.Equal(Enumerable.Range(0, groups), shards.SelectMany(shard => shard));
                Assert.All(shards, Assert.NotEmpty);
            }
        }
    }

    [Theory]
    [InlineData(200, 2)]
    [InlineData(1000, 3)]
    [InlineData(1000, 4)]
    [InlineData(100_000, 7)]
    public void Threads_that_take_the_shards_in_order_finish_together(int utterances, int threads)
    {
        int[] loads = new int[threads];
        foreach (int[] shard in Contents(utterances, utterances))
        {
            loads[Array.IndexOf(loads, loads.Min())] += shard.Length;
        }

        Assert.InRange(loads.Max() / loads.Average(), 1, 1.04);
    }

    private static int[][] Contents(int groups, int utterances)
    {
        int[] numbers = [.. Enumerable.Range(0, groups)];
        return Array.ConvertAll(Sharding.Cut(groups, utterances), range => numbers[range]);
    }
}
