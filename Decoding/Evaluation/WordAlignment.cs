namespace AsrEngine.Decoding.Evaluation;

/// <summary>What became of a word.</summary>
public enum WordEdit
{
    /// <summary>It was recognised.</summary>
    Correct,

    /// <summary>It became another word.</summary>
    Substitution,

    /// <summary>It was missed.</summary>
    Deletion,

    /// <summary>It was recognised, but not said.</summary>
    Insertion,
}

/// <summary>One column of an alignment.</summary>
/// <param name="Edit">What became of the word.</param>
/// <param name="Reference">What was said, or null for an insertion.</param>
/// <param name="Hypothesis">What was recognised, or null for a deletion.</param>
public readonly record struct WordPair(WordEdit Edit, string? Reference, string? Hypothesis);

/// <summary>A reference and a hypothesis, word against word.</summary>
/// <param name="Pairs">The columns, in order.</param>
public sealed record WordAlignment(IReadOnlyList<WordPair> Pairs)
{
    /// <summary>The number of columns of each kind.</summary>
    public ErrorCounts Counts =>
        new(Count(WordEdit.Correct), Count(WordEdit.Substitution), Count(WordEdit.Deletion), Count(WordEdit.Insertion));

    private int Count(WordEdit edit) => Pairs.Count(pair => pair.Edit == edit);
}
