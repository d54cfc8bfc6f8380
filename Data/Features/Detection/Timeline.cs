namespace AsrEngine.Data.Features.Detection;

/// <summary>The parts of a recording that an <see cref="Excerpt"/> joins, in order. Times are in samples.</summary>
internal sealed record Timeline((long Start, int Length)[] Parts)
{
    public long Start => Parts[0].Start;

    public long End => Parts[^1].Start + Parts[^1].Length;

    /// <summary>That of the excerpt.</summary>
    public long Length => Parts.Sum(part => (long)part.Length);

    /// <summary>How much later a sample of the excerpt lies in the recording.</summary>
    public long Delay(long sample)
    {
        long before = 0;
        foreach (var (start, length) in Parts.AsSpan(..^1))
        {
            if (sample < before + length)
            {
                return start - before;
            }

            before += length;
        }

        return Parts[^1].Start - before;
    }
}
