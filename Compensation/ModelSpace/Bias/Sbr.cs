using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.ModelSpace.Bias;

/// <summary>Signal bias removal (Rahim and Juang 1996).</summary>
internal sealed class Sbr : Method
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 64, 1, 4096, "Gaussians in the GMM that is made from the HMMs.");

    private static readonly MethodOption<int> Iterations =
        MethodOption.Whole("iterations", 4, 1, 100, "Steps of EM against the GMM.");

    private static readonly MethodOption<int> Passes =
        MethodOption.Whole("passes", 0, 0, 20, "Further steps against the HMMs, each after a decoding pass.");

    private static readonly MethodOption<BiasScope> Scope =
        MethodOption.Choice("scope", BiasScope.Utterance, "The speech that shares one bias.");

    private enum BiasScope
    {
        Utterance,
        Speaker,
    }

    public override string Name => "sbr";

    public override string Description =>
        "Signal bias removal: subtracts the channel that makes the speech likeliest under the model.";

    public override IReadOnlyList<MethodOption> Options => [Components, Iterations, Passes, Scope];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.WholeUtterance | MethodNeeds.Gaussians | (settings.Get(Passes) > 0 ? MethodNeeds.FirstPass : 0));

    public override void Attach(AttachContext context) =>
        context.Add(new BiasRemover(
            context.Hmms, BiasedFeatures.Count(context.FrontEnd, context.Gaussians), context.Settings.Get(Components))
        {
            Iterations = context.Settings.Get(Iterations),
            Passes = context.Settings.Get(Passes),
            IsPerSpeaker = context.Settings.Get(Scope) == BiasScope.Speaker,
        });
}
