using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>
/// Scores filtered frames with plain mixtures. A filter's Jacobian is the same for every state, so it is left out.
/// </summary>
internal sealed class MappedScorer(MappedFrames frames, MixtureSet gaussians) : IAcousticScorer
{
    private readonly GaussianScorer _scorer = new(gaussians, frames.CatchUp());

    public int FramesReady => frames.CatchUp().Count;

    public MixtureSet Gaussians => gaussians;

    /// <summary>The utterance with its vectors filtered.</summary>
    public static Acoustics Filter(Acoustics utterance, FrameFilter filter, MixtureSet gaussians)
    {
        MappedFrames frames = new(utterance.Features.Vectors, filter);
        return utterance with
        {
            Features = utterance.Features with { Vectors = frames.CatchUp() },
            Scorer = new MappedScorer(frames, gaussians),
        };
    }

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        frames.CatchUp();
        _scorer.Score(first, count, states, scores);
    }

    public int Posteriors(int frame, int state, Span<float> posteriors)
    {
        frames.CatchUp();
        return _scorer.Posteriors(frame, state, posteriors);
    }
}
