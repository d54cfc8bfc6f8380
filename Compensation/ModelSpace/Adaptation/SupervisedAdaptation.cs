using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>Learns one adaptation from all of a transcribed corpus, to be kept in the model.</summary>
internal sealed class SupervisedAdaptation(IAdaptationScheme scheme) : IEstimator<IAdaptation?>
{
    private const int Passes = 4;

    /// <exception cref="InputException">There is too little speech.</exception>
    public static IAdaptation Learn(FitContext context, IAdaptationScheme scheme)
    {
        IAdaptation? adaptation = null;
        for (int pass = 0; pass < Passes; pass++)
        {
            adaptation = context.Aligned(context.Speech, new Trial(adaptation))
                .Estimate(new SupervisedAdaptation(scheme), "Adapting")
                ?? throw new InputException(
                    context.Speech.Corpus.Name,
                    "has too little speech that fits its transcripts to adapt on. Give it ten seconds or more.");
        }

        return adaptation!;
    }

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is { Acoustics: { Estimate: Acoustics original } adapted, Alignment: { } alignment })
        {
            scheme.Accumulate(new(original.Features.Vectors, original.Scorer.Gaussians!, alignment, adapted.Scorer), statistics);
        }
    }

    public IAdaptation? Update(Statistics statistics) => scheme.Update(statistics);

    /// <summary>Aligns through the adaptation so far, and hands the estimator the utterance as it was.</summary>
    private sealed class Trial(IAdaptation? adaptation) : Compensator
    {
        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [
            .. utterances.Select(original =>
                (adaptation?.Apply(original, original.Scorer.Gaussians!) ?? original) with { Estimate = original }),
        ];
    }
}

/// <summary>Applies the adaptation that a model holds. It needs no first pass, so it works live.</summary>
internal sealed class StoredAdapter(IAdaptation adaptation) : Compensator
{
    public override bool IsIncremental => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(utterance => adaptation.Apply(utterance, utterance.Scorer.Gaussians!))];
}
