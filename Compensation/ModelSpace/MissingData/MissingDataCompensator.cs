using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Gives each utterance a mask, and a scorer that heeds it.</summary>
internal sealed class MissingDataCompensator(
    Marginals trained, MissingDataForm form, int deltaWindow, float[] usefulness,
    Func<UtteranceFeatures, Mask> maskOf, bool isLive) : Compensator
{
    private readonly MissingDataKernel _kernel = MissingDataKernel.Widest(form);

    public override bool IsIncremental => isLive;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(Compensate)];

    private Acoustics Compensate(Acoustics utterance)
    {
        var gaussians = utterance.Gaussians;
        Marginals model = gaussians == trained.Mixtures ? trained : new(gaussians, trained.Statics);
        EvidenceRule rule = new(form, model.Prior, deltaWindow, usefulness);
        FrameMatrix frames = utterance.Features.Vectors;
        Mask mask = maskOf(utterance.Features);
        MissingDataScorer scorer = new(
            model, frames, _kernel, (frame, evidence) => rule.Describe(frames, mask.Values, frame, evidence));
        return utterance.With(new Estimate(Mask.Name, EstimateKind.Track, mask.Values)) with { Scorer = scorer };
    }
}
