using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Verification;

namespace AsrEngine.Decoding.Search;

/// <summary>What a search remembers besides the best path's words. Each costs time, so it is kept only on request.</summary>
internal enum SearchDetail
{
    Words,

    /// <summary>The best path's units and states, frame by frame.</summary>
    States,

    /// <summary>The competitors of the best path, and the evidence that confidences are made from.</summary>
    Lattice,
}

/// <summary>A word or filler on a path.</summary>
internal sealed record WordSegment(string Word, int FirstFrame, int FrameCount)
{
    public bool IsFiller { get; init; }

    /// <summary>Its position in the grammar's words, or -1 for a filler that the graph inserts.</summary>
    public int Number { get; init; } = -1;

    /// <summary>The natural log of the probability of its frames, transitions included.</summary>
    public double AcousticScore { get; init; }

    /// <summary>How its states fit. It has no frames unless <see cref="SearchDetail.Lattice"/> was asked for.</summary>
    public MatchCues Match { get; init; }

    /// <summary>The share of the lattice's probability that has this word here. Set with a word's match.</summary>
    public double Posterior { get; init; }

    /// <summary>How it stands out from silence and noise. Set with the posterior.</summary>
    public WordSound Sound { get; init; }

    /// <summary>Its phones. Empty unless <see cref="SearchDetail.States"/> was asked for.</summary>
    public IReadOnlyList<UnitSegment> Units { get; init; } = [];
}

/// <summary>One HMM on a path.</summary>
internal readonly record struct UnitSegment(string Name, int FirstFrame, int FrameCount);

/// <summary>The best path through an utterance.</summary>
/// <param name="Segments">Its words and fillers.</param>
/// <param name="LogLikelihood">Its whole score: acoustics, weighted grammar and word penalties.</param>
/// <param name="IsComplete">False if the audio ended in mid-sentence, or nothing in the grammar fits it.</param>
internal sealed record Hypothesis(IReadOnlyList<WordSegment> Segments, double LogLikelihood, bool IsComplete)
{
    /// <summary>The words, without the fillers.</summary>
    public IReadOnlyList<WordSegment> Words => [.. Segments.Where(segment => !segment.IsFiller)];

    /// <summary>The words that verification took out of <see cref="Segments"/>.</summary>
    public IReadOnlyList<WordSegment> Rejected { get; init; } = [];

    /// <summary>Whether the audio ended inside a word.</summary>
    public bool EndsInWord { get; init; }

    /// <summary>Whether silence fitted far better, and only the grammar's demand for a word gave these.</summary>
    public bool IsForced { get; init; }

    /// <summary>Null unless more than <see cref="SearchDetail.Words"/> was asked for and some path covers every frame.</summary>
    public Alignment? Alignment { get; init; }

    /// <summary>Null unless <see cref="SearchDetail.Lattice"/> was asked for.</summary>
    public Lattice? Lattice { get; init; }
}
