using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Compensation.ModelSpace.Warping;

/// <summary>Vocal tract length normalisation (Lee and Rose 1996).</summary>
internal sealed class Vtln : Method
{
    private const int Rounds = 4;

    public override string Name => "vtln";

    public override string Description =>
        "Vocal tract length normalisation: stretches each speaker's spectrum to suit the model.";

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.PlainFeatures | MethodNeeds.WholeUtterance | MethodNeeds.Gaussians);

    // HMMs of all voices are content with small warps. Each round sharpens them, and the next warps further.
    public override void Fit(FitContext context)
    {
        for (int round = 0; round < Rounds && !context.IsAdapting; round++)
        {
            SpeakerWarps warps = SpeakerWarps.Estimate(context.Speech, new(context.Hmms, context.FrontEnd));
            context.Hmms = context.Aligned(warps.Apply(context.Speech))
                .Estimate(new BaumWelch(context.Hmms, logger: context.Logger), "Training on warped speech");
        }
    }

    public override void Attach(AttachContext context)
    {
        if (!context.IsLive)
        {
            context.Add(new WarpCompensator(new(context.Hmms, context.FrontEnd)));
        }
    }

    internal override string? WhyNotAfter(ChainStep earlier) => earlier.Has(MethodEffects.ModelsNoise)
        ? $"vtln moves the noise that {earlier.Name} has measured, and so must come first"
        : null;
}
