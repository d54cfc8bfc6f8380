namespace AsrEngine.Decoding.Evaluation;

/// <summary>How a hypothesis differs from what was said. Counts add up over utterances.</summary>
/// <param name="Correct">Reference words that were recognised.</param>
/// <param name="Substitutions">Reference words that became other words.</param>
/// <param name="Deletions">Reference words that were missed.</param>
/// <param name="Insertions">Words that were recognised where none was said.</param>
public readonly record struct ErrorCounts(int Correct, int Substitutions, int Deletions, int Insertions)
{
    /// <summary>The words in the reference.</summary>
    public int Words => Correct + Substitutions + Deletions;

    /// <summary>Substitutions, deletions and insertions together.</summary>
    public int Errors => Substitutions + Deletions + Insertions;

    /// <summary>Errors per hundred reference words. It can pass 100, and is NaN when there are no reference words.</summary>
    public double Wer => Words == 0 ? double.NaN : 100.0 * Errors / Words;

    /// <summary>The counts of both together.</summary>
    public static ErrorCounts operator +(ErrorCounts a, ErrorCounts b) =>
        new(a.Correct + b.Correct, a.Substitutions + b.Substitutions, a.Deletions + b.Deletions, a.Insertions + b.Insertions);

    /// <summary>The counts of all together.</summary>
    public static ErrorCounts Sum(IEnumerable<ErrorCounts> counts) => counts.Aggregate(default(ErrorCounts), (a, b) => a + b);
}
