using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.FrontEnd.Filters;

internal sealed class Temporal : Method
{
    private const double MceStepLength = 0.1;

    private static readonly MethodOption<Criterion> LearnedBy =
        MethodOption.Choice("criterion", Criterion.Lda, "Most variance, most separation, or fewest frame errors.").Fitted();

    private static readonly MethodOption<int> Context =
        MethodOption.Whole("context", 7, 1, 50, "The frames on each side that a filter spans.").Fitted();

    private static readonly MethodOption<int> Steps = MethodOption.Whole("steps", 10, 0, 1000, "The most steps of mce.").Fitted();

    private enum Criterion
    {
        Pca,
        Lda,
        Mce,
    }

    public override string Name => "temporal";

    public override string Description => "Filters each feature's trajectory with weights learned by PCA, LDA or MCE.";

    public override IReadOnlyList<MethodOption> Options => [LearnedBy, Context, Steps];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Statics, MethodNeeds.Fitting | MethodNeeds.MatchedModel, MethodEffects.WarpsFeatures);

    public override void Fit(FitContext context)
    {
        Criterion criterion = context.Settings.Get(LearnedBy);
        int statics = context.FrontEnd.Statics, reach = context.Settings.Get(Context), steps = context.Settings.Get(Steps);
        List<LabelledFrame> frames =
            LabelledFrames.Collect(context, criterion != Criterion.Pca, utterance => utterance.Features.Vectors, statics);
        MinimumClassificationError mce = new(criterion == Criterion.Mce ? frames : []);
        CancellationToken cancellation = context.Speech.Run.Cancellation;
        TemporalTaps[] filters =
        [
            .. Enumerable.Range(0, statics).Select(i => criterion == Criterion.Pca
                ? TemporalTaps.Principal(frames, i, reach)
                : mce.Descend(TemporalTaps.Discriminant(frames, i, reach), steps, MceStepLength, cancellation)),
        ];
        context.Save(1, section => Array.ForEach(
            filters, filter => section.Write(Array.ConvertAll(filter.Normalized().Parameters, weight => (float)weight))));
    }

    public override void Attach(AttachContext context)
    {
        var section = context.Load();
        int length = 2 * context.Settings.Get(Context) + 1;
        context.Add(
            new TrajectoryFilter([.. Enumerable.Range(0, context.FrontEnd.Statics).Select(_ => section.ReadFloats(length))]));
    }
}
