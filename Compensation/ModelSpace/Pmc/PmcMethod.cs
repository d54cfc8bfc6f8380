using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Pmc;

/// <summary>Parallel model combination (Gales and Young 1995).</summary>
internal sealed class PmcMethod : Method
{
    private static readonly MethodOption<PmcForm> Form =
        MethodOption.Choice("form", PmcForm.LogNormal, "How a Gaussian of speech and one of noise are made into one.");

    private static readonly MethodOption<SpectrumKind> Domain =
        MethodOption.Choice("domain", SpectrumKind.Magnitude, "What adds when speech meets noise, whichever the front end sums.");

    private static readonly MethodOption<bool> Deltas =
        MethodOption.Flag("deltas", true, "Whether to compensate the deltas too.");

    private static readonly MethodOption<int> Samples =
        MethodOption.Whole(
            "samples", 100, 10, 100_000, "The pairs of speech and noise that form=data-driven draws for each Gaussian.");

    private static readonly MethodOption<ChannelScope> Channel =
        MethodOption.Choice("channel", ChannelScope.Speaker, "The speech that a channel is estimated on, against a GMM.");

    public override string Name => "pmc";

    public override string Description =>
        "Parallel model combination: adds each utterance's noise to the Gaussians, in one pass.";

    public override IReadOnlyList<MethodOption> Options => [Form, Domain, Deltas, Samples, Channel];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.PlainFeatures | MethodNeeds.Gaussians | MethodNeeds.WholeUtterance,
            MethodEffects.ModelsNoise);

    public override void Attach(AttachContext context)
    {
        MethodSettings given = context.Settings;
        VtsSettings estimation = VtsSettings.Defaults with
        {
            Passes = 1,
            Order = 1,
            Spread = 0,
            Phase = given.Get(Domain) == SpectrumKind.Magnitude ? 1 : 0,
            Channel = given.Get(Channel),
        };
        VtsMethod.Attach(
            context, estimation, (hmms, geometry) => new PmcModel(hmms.Mixtures, geometry, given.Get(Form), given.Get(Samples))
            {
                CompensatesDeltas = given.Get(Deltas),
            });
    }
}
