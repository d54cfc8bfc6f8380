using AsrEngine.Compensation.Catalogue;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

internal sealed class Lda : Method
{
    private static readonly MethodOption<int> Context =
        MethodOption.Whole("context", 4, 0, 15, "The frames spliced on each side.").Fitted();

    private static readonly MethodOption<int> Dimensions =
        MethodOption.Whole("dimensions", 39, 1, 200, "The features kept.").Fitted();

    private static readonly MethodOption<bool> UsesMllt =
        MethodOption.Flag("mllt", true, "Whether to turn the result so that diagonal Gaussians suit it.").Fitted();

    public override string Name => "lda";

    public override string Description =>
        "Replaces deltas by the mix of nearby frames that best tells states apart (LDA and MLLT).";

    public override IReadOnlyList<MethodOption> Options => [Context, Dimensions, UsesMllt];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Vectors,
        MethodNeeds.Fitting | MethodNeeds.MatchedModel,
        MethodEffects.WarpsFeatures | MethodEffects.MixesBands | MethodEffects.ReplacesDeltas);

    public override void Fit(FitContext context)
    {
        int statics = context.FrontEnd.Statics, reach = context.Settings.Get(Context), wanted = context.Settings.Get(Dimensions);
        double[,] matrix = new LdaTrainer(statics, reach, wanted)
            .Train(context.Aligned(context.Speech.Sample(LdaTrainer.MostFrames)), context.Hmms, context.Settings.Get(UsesMllt));
        if (matrix.GetLength(0) is var kept && kept < wanted)
        {
            context.Logger.LogWarning(
                "lda keeps {Kept} features, not {Wanted}: the spliced frames and the states allow no more.", kept, wanted);
        }

        context.Save(1, section => StoredMatrix.Write(section, matrix));
    }

    public override void Attach(AttachContext context)
    {
        int statics = context.FrontEnd.Statics, reach = context.Settings.Get(Context);
        context.Add(new ProjectionStage(statics, reach, StoredMatrix.Read(context.Load(), statics * (2 * reach + 1))));
    }
}
