namespace AsrEngine.Training.Estimation;

/// <summary>Cuts a pass into shards. They depend on the data alone, so that sums round alike for any number of threads.</summary>
internal static class Sharding
{
    // The last shards shrink step by step, so that threads which take them in order finish together.
    private const int Taper = 8;

    /// <summary>Consecutive ranges of the groups, none of them empty.</summary>
    public static Range[] Cut(int groups, int utterances)
    {
        int shards = Math.Min(groups, 4 * (int)Math.Ceiling(Math.Sqrt(utterances) / 8) + Taper / 2);
        int Size(int shard) => Math.Min(shards - shard, Taper);
        long all = Enumerable.Range(0, shards).Sum(Size), passed = 0;
        var ranges = new Range[shards];
        for (int shard = 0, first = 0; shard < shards; first = ranges[shard++].End.Value)
        {
            passed += Size(shard);
            ranges[shard] = first..(shard + 1 + (int)((groups - shards) * passed / all));
        }

        return ranges;
    }
}
