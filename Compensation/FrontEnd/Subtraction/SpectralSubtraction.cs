using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

internal sealed class SpectralSubtraction : Method
{
    private static readonly MethodOption<double> Over =
        MethodOption.Number("over", 1.5, 0, 10, "How many times the noise is taken away.");

    private static readonly MethodOption<double> Floor =
        MethodOption.Number("floor", 0.1, 0, 1, "The least gain on a magnitude.");

    private static readonly MethodOption<SpectrumKind> Domain =
        MethodOption.Choice("domain", SpectrumKind.Magnitude, "What is subtracted.");

    private static readonly MethodOption<double> Range = MethodOption.Number(
        "range", 25, 0, 200, "Puts a floor this many decibels under the loudest mel band. 0 puts none.").Fitted();

    private static readonly MethodOption<bool> Smooth =
        MethodOption.Flag("smooth", true, "Takes the gain on a spectrum averaged over five frames and three bins.");

    public override string Name => "ss";

    public override string Description =>
        "Spectral subtraction: tracks the noise in the pauses, and takes it out of the spectrum.";

    public override IReadOnlyList<MethodOption> Options => [Over, Floor, Domain, Range, Smooth];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Spectrum,
        MethodNeeds.MatchedModel,
        settings.Get(Range) > 0 ? MethodEffects.WarpsFeatures : MethodEffects.None);

    public override void Attach(AttachContext context)
    {
        MethodSettings settings = context.Settings;
        SubtractionOptions rule = new(settings.Get(Over), settings.Get(Floor), settings.Get(Domain));
        context.Add(new SubtractionStage(context.FrontEnd, rule, settings.Get(Smooth)));
        if (settings.Get(Range) > 0)
        {
            context.Add(new RangeLimiter(context.FrontEnd, settings.Get(Range)));
        }
    }
}
