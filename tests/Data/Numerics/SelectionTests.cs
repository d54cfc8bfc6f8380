using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Tests.Numerics;

public class SelectionTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(1000)]
    public void Each_rank_has_the_value_that_sorting_gives_it(int distinctValues)
    {
        Random random = new(distinctValues);
        for (int length = 1; length <= 60; length++)
        {
            float[] values = [.. Enumerable.Range(0, length).Select(_ => MathF.Log(random.Next(distinctValues)))];

            Assert.Equal(values.Order(), values.Select((_, rank) => Selection.NthSmallest([.. values], rank)));
        }
    }
}
