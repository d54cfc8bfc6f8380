using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>All that a search or a trainer knows about the acoustics of one utterance.</summary>
/// <remarks>Not thread-safe: create one per utterance over a shared model.</remarks>
public interface IAcousticScorer
{
    /// <summary>The most frames that one call scores. Callers walk through the utterance in blocks of this size.</summary>
    const int BlockFrames = 32;

    /// <summary>Frames that can be scored now; grows as audio arrives.</summary>
    int FramesReady { get; }

    /// <summary>The Gaussians in use, or null if the scores are not those of plain mixtures.</summary>
    MixtureSet? Gaussians { get; }

    /// <summary>
    /// Writes the unscaled ln p(frame | state) of states[i] and frame first + f to scores[i * BlockFrames + f].
    /// </summary>
    /// <param name="first">The first frame.</param>
    /// <param name="count">How many frames, at most <see cref="BlockFrames"/>. The rest of each row is undefined.</param>
    /// <param name="states">The states to score.</param>
    /// <param name="scores">A row of <see cref="BlockFrames"/> values for each state.</param>
    void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores);

    /// <summary>Writes the posterior of each of a state's Gaussians at one frame, and returns how many there are.</summary>
    int Posteriors(int frame, int state, Span<float> posteriors);
}
