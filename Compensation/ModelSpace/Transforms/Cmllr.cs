using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Hmms;
using AsrEngine.Training.Mixtures;
using static AsrEngine.Compensation.ModelSpace.Transforms.TransformOptions;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>Constrained maximum-likelihood linear regression (Gales 1998), also known as fMLLR.</summary>
internal sealed class Cmllr : Method
{
    private const int AdaptivePasses = 4;

    private static readonly MethodOption<int> Classes =
        MethodOption.Whole("classes", 1, 1, 256, "The leaves of the regression tree. 1 is a global transform.");

    private static readonly MethodOption<bool> Sat =
        MethodOption.Flag(
            "sat", false, "Speaker-adaptive training: retrain the HMMs on each speaker's transformed features.").Fitted();

    public override string Name => "cmllr";

    public override string Description => "Constrained MLLR: an affine transform of the features for each speaker.";

    public override IReadOnlyList<MethodOption> Options => [Form, Classes, Passes, Silence, Frames, Prior, Sat, Readapt];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.FirstPass | MethodNeeds.Gaussians | (settings.Get(Sat) ? MethodNeeds.Fitting : 0),
        MethodEffects.WarpsFeatures | MethodEffects.MixesBands | (settings.Get(Classes) > 1 ? MethodEffects.ReplacesScorer : 0));

    public override void Fit(FitContext context)
    {
        if (context.IsAdapting)
        {
            IAdaptation adaptation = SupervisedAdaptation.Learn(
                context, Scheme(context.Hmms, context.Settings.Get(Classes), context.Settings, context.FrontEnd));
            context.Save(1, section =>
            {
                section.Write(true);
                adaptation.Write(section);
            });
        }
        else if (context.Settings.Get(Sat))
        {
            MixtureSet independent = TrainAdaptively(context);
            context.Save(1, section =>
            {
                section.Write(false);
                section.Write(independent);
            });
        }
    }

    public override void Attach(AttachContext context)
    {
        (MixtureSet, MixtureSet)? firstPass = null;
        if (context.IsFitted)
        {
            SectionReader section = context.Load();
            bool isAdapted = section.ReadBool();
            if (isAdapted)
            {
                ClassTransforms stored = ClassTransforms.Read(section, context.Gaussians);
                context.Add(new StoredAdapter(stored));
                if (!context.Settings.Get(Readapt))
                {
                    return;
                }

                if (stored.Transforms.Length > 1)
                {
                    throw new AsrException(
                        "cmllr:readapt needs a model that was adapted with classes=1. Drop readapt, or adapt it again.");
                }
            }
            else
            {
                MixtureSet independent = section.ReadMixtures();
                section.Require(
                    independent.Dimension == context.Gaussians.Dimension
                    && independent.Sizes().SequenceEqual(context.Gaussians.Sizes()));
                firstPass = (context.Gaussians, independent);
            }
        }

        RegressionTree scheme = Scheme(context.Hmms, context.Settings.Get(Classes), context.Settings, context.FrontEnd);
        context.Add(new SpeakerAdapter(_ => scheme, context.Settings.Get(Passes)) { FirstPass = firstPass });
    }

    private static RegressionTree Scheme(AcousticModel hmms, int classes, MethodSettings settings, FrontEndOptions frontEnd) =>
        new(new GaussianClusters(hmms, classes), hmms.Mixtures.Dimension, Rule(settings, frontEnd),
            FrameTargets.StateWeights(hmms, settings.Get(Silence)));

    /// <summary>
    /// Re-estimates the HMMs through a global transform for each speaker. Returns the Gaussians that they had before.
    /// </summary>
    private static MixtureSet TrainAdaptively(FitContext context)
    {
        MixtureSet independent = context.Gaussians;
        RegressionTree scheme = Scheme(context.Hmms, classes: 1, context.Settings, context.FrontEnd);
        for (int pass = 0; pass < AdaptivePasses; pass++)
        {
            SpeakerAdapter adapter = new(_ => scheme, passes: 2) { FirstPass = (context.Gaussians, independent) };
            context.Hmms = context.Aligned(context.Speech, adapter)
                .Estimate(new BaumWelch(context.Hmms, logger: context.Logger), "Speaker-adaptive training");
        }

        return independent;
    }
}
