using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.ModelSpace.Vts;

internal sealed class VtsMethod : Method
{
    public override string Name => "vts";

    public override string Description =>
        "Vector Taylor series: adds each utterance's noise and channel to the model's Gaussians.";

    public override IReadOnlyList<MethodOption> Options => VtsSettings.Options;

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.PlainFeatures | MethodNeeds.Gaussians | (VtsSettings.Of(settings).Passes > 1 ? MethodNeeds.FirstPass : 0),
        MethodEffects.ModelsNoise);

    public override void Attach(AttachContext context) => context.Add(context.IsLive
        ? new LiveVts(context.Hmms, context.FrontEnd, VtsSettings.Of(context.Settings))
        : new VtsCompensator(context.Hmms, context.FrontEnd, VtsSettings.Of(context.Settings)));
}
