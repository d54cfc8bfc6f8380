using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// Gives each utterance a mask, and a scorer that heeds it. With no <paramref name="usefulness"/>, it first estimates that from
/// one pass over the speaker.
/// </summary>
internal sealed class MissingDataCompensator(
    Marginals trained, MissingDataForm form, int deltaWindow, float[]? usefulness, CellLikelihood likelihood,
    Func<UtteranceFeatures, Mask> maskOf, bool areMasksGiven, bool isLive) : Compensator
{
    private const float FirstUsefulness = 0.9f;

    public override bool IsIncremental => isLive;

    public override bool PoolsSpeaker => usefulness is null && !isLive;

    internal override bool NeedsEveryFrame => areMasksGiven;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        float[] useful = usefulness ?? [.. Enumerable.Repeat(FirstUsefulness, trained.Statics)];
        if (!PoolsSpeaker)
        {
            return [.. utterances.Select(utterance => With(useful, utterance))];
        }

        var cells = utterances.Select(each => With(useful, each))
            .SelectMany(first => ((TabulatedScorer)first.Scorer).Gains(align(first)));
        float[] fitted = TabulatedScorer.Usefulness(cells, useful.Length);
        return [.. utterances.Select(each => With(fitted, each).With(new Estimate("usefulness", EstimateKind.Numbers, fitted)))];
    }

    private Acoustics With(float[] useful, Acoustics utterance)
    {
        var gaussians = utterance.Gaussians;
        Marginals model = gaussians == trained.Mixtures ? trained : new(gaussians, trained.Statics);
        EvidenceRule rule = new(form, model.Prior, deltaWindow, useful);
        FrameMatrix frames = utterance.Features.Vectors;
        Mask mask = maskOf(utterance.Features);
        MissingDataScorer scorer = form == MissingDataForm.Tabulated
            ? new TabulatedScorer(model, frames, Describe, Tabulate, useful)
            : new MissingDataScorer(model, frames, MissingDataKernel.Widest(form), Describe);
        return utterance.With(new Estimate(Mask.Name, EstimateKind.Track, mask.Values)) with { Scorer = scorer };

        void Describe(int t, Evidence[] evidence) => rule.Describe(frames, mask.Values, t, evidence);

        void Tabulate(int t, int band, float[] points) =>
            likelihood.Tabulate(frames[t][band], mask.Values[t][band], model.Tables.Grids[band], points);
    }
}
