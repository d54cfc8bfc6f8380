using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>
/// Scores filtered frames, as they arrive. A filter's Jacobian is the same for every state, so it is left out.
/// </summary>
internal sealed class MappedScorer(MappedFrames frames, IAcousticScorer scorer) : IAcousticScorer
{
    public int FramesReady => frames.CatchUp().Count;

    public MixtureSet? Gaussians => scorer.Gaussians;

    /// <summary>The utterance with its vectors filtered.</summary>
    public static Acoustics Filter(Acoustics utterance, FrameFilter filter)
    {
        MappedFrames frames = new(utterance.Features.Vectors, filter);
        Acoustics mapped = utterance.With(frames.CatchUp());
        return mapped with { Scorer = new MappedScorer(frames, mapped.Scorer) };
    }

    public IAcousticScorer Over(FrameMatrix vectors) => scorer.Over(vectors);

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        frames.CatchUp();
        scorer.Score(first, count, states, scores);
    }

    public int Posteriors(int frame, int state, Span<float> posteriors)
    {
        frames.CatchUp();
        return scorer.Posteriors(frame, state, posteriors);
    }
}
