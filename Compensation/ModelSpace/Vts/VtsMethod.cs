using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Vts;

internal sealed class VtsMethod : Method
{
    // Whole words are so quickly searched that the start is a fifth of the work. A pass will refine what it finds.
    private const int WholeWordStride = 3;

    public override string Name => "vts";

    public override string Description =>
        "Vector Taylor series: adds each utterance's noise and channel to the model's Gaussians.";

    public override IReadOnlyList<MethodOption> Options => [.. VtsSettings.Options, VtsSettings.GarbageOption];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.PlainFeatures | MethodNeeds.Gaussians | (VtsSettings.Of(settings).Passes > 1 ? MethodNeeds.FirstPass : 0),
        MethodEffects.ModelsNoise);

    public override void Attach(AttachContext context)
    {
        VtsSettings settings = VtsSettings.Of(context.Settings);
        Attach(context, settings with
        {
            HasGarbage = context.Settings.Get(VtsSettings.GarbageOption),
            StartStride = settings.Passes > 1 && context.Hmms.Kind == UnitKind.Word ? WholeWordStride : 1,
        });
    }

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
