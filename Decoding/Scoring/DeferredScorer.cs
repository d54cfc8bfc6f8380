using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>
/// Makes its Gaussians when they are first needed. A speaker's utterances each have their own, and should not all hold them
/// at once.
/// </summary>
internal sealed class DeferredScorer(Func<MixtureSet> makeGaussians, FrameMatrix frames) : IAcousticScorer
{
    private readonly Lazy<MixtureSet> _gaussians = new(makeGaussians, LazyThreadSafetyMode.None);

    public int FramesReady => frames.Count;

    public MixtureSet Gaussians => _gaussians.Value;

    private GaussianScorer Scorer => field ??= new(Gaussians, frames);

    public IAcousticScorer Over(FrameMatrix vectors) => new DeferredScorer(() => Gaussians, vectors);

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores) =>
        Scorer.Score(first, count, states, scores);

    public int Posteriors(int frame, int state, Span<float> posteriors) => Scorer.Posteriors(frame, state, posteriors);
}
