using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>
/// The acoustics of one utterance. A search needs only <see cref="FramesReady"/> and <see cref="Score"/>. The other members are
/// for methods and trainers that work on Gaussians, and a scorer with none leaves them out.
/// </summary>
/// <remarks>Not thread-safe: create one per utterance over a shared model.</remarks>
public interface IAcousticScorer
{
    /// <summary>The most frames that one call scores. Callers walk through the utterance in blocks of this size.</summary>
    const int BlockFrames = 32;

    /// <summary>Frames that can be scored now; grows as audio arrives.</summary>
    int FramesReady { get; }

    /// <summary>The Gaussians in use, or null if there are none that a later method could build on.</summary>
    MixtureSet? Gaussians => null;

    /// <summary>
    /// Writes the unscaled ln p(frame | state) of states[i] and frame first + f to scores[i * BlockFrames + f].
    /// </summary>
    /// <param name="first">The first frame.</param>
    /// <param name="count">How many frames, at most <see cref="BlockFrames"/>. The rest of each row is undefined.</param>
    /// <param name="states">The states to score.</param>
    /// <param name="scores">A row of <see cref="BlockFrames"/> values for each state.</param>
    void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores);

    /// <summary>Writes the posterior of each of a state's Gaussians at one frame, and returns how many there are.</summary>
    int Posteriors(int frame, int state, Span<float> posteriors) => 0;

    /// <summary>A scorer like this one for other vectors of the same frames. It needs <see cref="Gaussians"/>.</summary>
    IAcousticScorer Over(FrameMatrix vectors) =>
        new GaussianScorer(Gaussians ?? throw new InvalidOperationException("The scorer has no Gaussians."), vectors);
}
