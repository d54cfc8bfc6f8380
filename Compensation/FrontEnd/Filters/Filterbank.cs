using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;

namespace AsrEngine.Compensation.FrontEnd.Filters;

internal sealed class Filterbank : Method
{
    // The root mean square of the change in the log weights.
    private const double MceStep = 0.3;

    private static readonly MethodOption<Criterion> LearnedBy =
        MethodOption.Choice("criterion", Criterion.Pca, "Most variance, or fewest frame errors.").Fitted();

    private static readonly MethodOption<int> Steps = MethodOption.Whole("steps", 20, 0, 1000, "The most steps of mce.").Fitted();

    private enum Criterion
    {
        Pca,
        Mce,
    }

    public override string Name => "filterbank";

    public override string Description => "Replaces the mel triangles by shapes learned by PCA or MCE.";

    public override IReadOnlyList<MethodOption> Options => [LearnedBy, Steps];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Filterbank, MethodNeeds.Fitting | MethodNeeds.MatchedModel);

    public override void Fit(FitContext context)
    {
        bool isMce = context.Settings.Get(LearnedBy) == Criterion.Mce;
        FeatureExtractor extractor = context.Extractor;
        List<LabelledFrame> spectra = LabelledFrames.Collect(
            context, isMce, utterance => extractor.Tap(utterance.Source, FrontEndPoint.Spectrum), context.FrontEnd.SpectrumBins);
        BandWeights triangles = BandWeights.Triangles(context.FrontEnd);
        double stepLength = MceStep * Math.Sqrt(triangles.Parameters.Length);
        BandWeights learned = isMce
            ? new MinimumClassificationError(spectra)
                .Descend(triangles, context.Settings.Get(Steps), stepLength, context.Speech.Run.Cancellation)
            : triangles.Principal(spectra);
        context.Save(1, section => StoredMatrix.Write(section, learned.Filters));
    }

    public override void Attach(AttachContext context) =>
        context.Add(
            new FilterbankStage(StoredMatrix.Read(context.Load(), context.FrontEnd.SpectrumBins, context.FrontEnd.MelBands)));
}
