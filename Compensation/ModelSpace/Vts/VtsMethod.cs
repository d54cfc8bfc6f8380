using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Vts;

internal sealed class VtsMethod : Method
{
    public override string Name => "vts";

    public override string Description =>
        "Vector Taylor series: adds each utterance's noise and channel to the model's Gaussians.";

    public override IReadOnlyList<MethodOption> Options => [.. VtsSettings.Options, VtsSettings.GarbageOption];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.PlainFeatures | MethodNeeds.Gaussians | (VtsSettings.Of(settings).Passes > 1 ? MethodNeeds.FirstPass : 0),
        MethodEffects.ModelsNoise);

    public override void Attach(AttachContext context) =>
        Attach(context, VtsSettings.Of(context.Settings) with { HasGarbage = context.Settings.Get(VtsSettings.GarbageOption) });

    /// <summary>Attaches vts, or a method that differs from it only in how it adds noise to a model.</summary>
    public static void Attach(
        AttachContext context, VtsSettings settings, Func<AcousticModel, NoiseGeometry, CleanModel>? prepare = null)
    {
        NoiseGeometry geometry = settings.GeometryOf(context.FrontEnd);
        context.Add(context.IsLive
            ? new LiveVts(geometry)
            : new VtsCompensator(context.Hmms, geometry, settings, prepare is null ? null : hmms => prepare(hmms, geometry)));
    }
}
