using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>
/// Makes its Gaussians when they are first needed. A speaker's utterances each have their own, and should not all hold them
/// at once.
/// </summary>
internal sealed class DeferredScorer(Func<MixtureSet> makeGaussians, FrameMatrix frames) : IAcousticScorer
{
    public int FramesReady => frames.Count;

    public MixtureSet Gaussians => Scorer.Gaussians;

    private GaussianScorer Scorer => field ??= new(makeGaussians(), frames);

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores) =>
        Scorer.Score(first, count, states, scores);

    public int Posteriors(int frame, int state, Span<float> posteriors) => Scorer.Posteriors(frame, state, posteriors);
}
