using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>Noise-adaptive training (Kalinli, Seltzer, Droppo and Acero 2010).</summary>
internal sealed class Nat : Method
{
    // Noise hides the faint ends of words, so they last longer than the first HMMs find.
    private const double DurationBeneathNoise = 1.25;

    private static readonly MethodOption<int> Rounds =
        MethodOption.Whole("rounds", 6, 1, 50, "Updates of the underlying model.").Fitted();

    public override string Name => "nat";

    public override string Description =>
        "Noise-adaptive training: learns from noisy speech the clean model that suits vts best.";

    public override IReadOnlyList<MethodOption> Options => [Rounds, .. VtsSettings.Options];

    public override MethodTraits Traits(MethodSettings settings)
    {
        MethodTraits vts = new VtsMethod().Traits(settings);
        return vts with { Needs = vts.Needs | MethodNeeds.Fitting };
    }

    public override void Fit(FitContext context)
    {
        TrainingSet speech = context.Noisy ?? context.Speech;
        VtsSettings settings = VtsSettings.Of(context.Settings);
        (AcousticModel Model, double LogLikelihood)? accepted = null;
        for (int round = 0; round < context.Settings.Get(Rounds); round++)
        {
            VtsCompensator vts = new(context.Hmms, settings.GeometryOf(context.FrontEnd), settings);
            var (updated, logLikelihood) = context.Aligned(speech, vts)
                .Estimate(new CleanModelEstimator(context.Hmms, vts.Geometry), "Training through the noise");
            context.Logger.LogDebug("Round {Round}: log-likelihood {LogLikelihood:F0}.", round + 1, logLikelihood);
            if (logLikelihood < accepted?.LogLikelihood)
            {
                context.Hmms = accepted.Value.Model;
                return;
            }

            (accepted, context.Hmms) = ((context.Hmms, logLikelihood), updated);
        }
    }

    // It has no garbage model, which costs these Gaussians words in heavy noise.
    public override void Attach(AttachContext context) => VtsMethod.Attach(context, VtsSettings.Of(context.Settings));

    internal override TrainingJob Prepare(TrainingJob job) =>
        job with { Hmms = job.Hmms with { DurationScale = DurationBeneathNoise } };
}
