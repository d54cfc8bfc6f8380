using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Aligning;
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
                ?? throw new InputException(context.Speech.Corpus.Name, WhyTooLittle(context));
        }

        return adaptation!;
    }

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is { Acoustics: { } adapted, Alignment: { } alignment })
        {
            Acoustics original = adapted.Speaker.Find<Unadapted>()!.Utterance;
            scheme.Accumulate(new(original.Features.Vectors, original.Gaussians, alignment, adapted.Scorer), statistics);
        }
    }

    public IAdaptation? Update(Statistics statistics) => scheme.Update(statistics);

    public static string WhyTooLittle(FitContext context)
    {
        IEnumerable<string> words = context.Speech.Corpus.SelectMany(each => Transcripts.Unknown(each, context.Lexicon));
        return words.Distinct().ToArray() is [_, ..] unknown
            ? $"has words that the model lacks, which leaves too little to adapt on: {Listing.Some(unknown)}. "
                + "Give a lexicon that has them, or record words that it knows."
            : "has too little speech that fits its transcripts to adapt on. Give it ten seconds or more.";
    }

    private sealed record Unadapted(Acoustics Utterance);

    /// <summary>Aligns through the adaptation so far, and hands the estimator the utterance as it was.</summary>
    private sealed class Trial(IAdaptation? adaptation) : Compensator
    {
        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [
            .. utterances.Select(original =>
                (adaptation?.Apply(original) ?? original) with { Speaker = original.Speaker.With(new Unadapted(original)) }),
        ];
    }
}

/// <summary>Applies the adaptation that a model holds. It needs no first pass, so it works live.</summary>
internal sealed class StoredAdapter(IAdaptation adaptation) : Compensator
{
    public override bool IsIncremental => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(adaptation.Apply)];
}
