using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Tests.Search;

public sealed class HistogramPruningTests
{
    [Fact]
    [Trait("Category", "Kernel")]
    public void The_threshold_is_within_a_bin_of_the_one_that_sorting_gives()
    {
        const float Beam = -100, Bin = 100f / 256;
        for (int seed = 0; seed < 200; seed++)
        {
            Random random = new(seed);
            float[] scores =
                [0, .. new int[seed].Select(_ => random.Next(4) == 0 ? float.NegativeInfinity : -1 - 150 * random.NextSingle())];
            int most = 1 + random.Next(60);
            float firstOut = scores.Where(score => score > Beam).OrderDescending().Skip(most).DefaultIfEmpty(Beam).First();

            Assert.InRange(HistogramPruning.Threshold(scores, 0, Beam, most), firstOut, firstOut + Bin + 1e-3);
        }
    }
}
