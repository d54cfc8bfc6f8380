using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Fvts;

/// <summary>Feature-space VTS (Moreno, Raj and Stern 1996).</summary>
internal sealed class FvtsMethod : Method
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 256, 1, 4096, "Gaussians in the model of clean speech.").Fitted();

    private static readonly MethodOption<int> Order =
        MethodOption.Whole("order", 0, 0, 1, "0 subtracts each Gaussian's shift; 1 also uses the slope of the mismatch.");

    public override string Name => "fvts";

    public override string Description => "Feature-space VTS: estimates noise and channel against a clean GMM, and removes them.";

    public override IReadOnlyList<MethodOption> Options => [Components, Order, VtsSettings.PhaseOption];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Vectors,
        MethodNeeds.Fitting | MethodNeeds.PlainFeatures | MethodNeeds.WholeUtterance,
        MethodEffects.WarpsFeatures);

    public override void Fit(FitContext context)
    {
        int components = context.Settings.Get(Components);
        MixtureSet gmm = context.Clean is { } clean
            ? GmmTrainer.Train(clean, utterance => utterance.Features.Vectors, components)
            : new GaussianClusters(context.Hmms, components).Gmm;
        context.Save(1, section => section.Write(gmm));
    }

    public override void Attach(AttachContext context)
    {
        var section = context.Load();
        MixtureSet gmm = section.ReadMixtures();
        NoiseGeometry geometry = new(context.FrontEnd, context.Settings.Get(VtsSettings.PhaseOption));
        section.Require(gmm.Dimension == geometry.Dimension);
        context.Add(new FvtsStage(gmm, geometry, context.Settings.Get(Order)));
    }
}
