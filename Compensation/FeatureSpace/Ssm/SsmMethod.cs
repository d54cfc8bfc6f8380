using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>Stereo-based stochastic mapping (Afify, Cui and Gao 2009).</summary>
internal sealed class SsmMethod : StereoMethod
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 128, 1, 4096, "Gaussians in the joint mixture.").Fitted();

    private static readonly MethodOption<Coupling> Covariance =
        MethodOption.Choice("covariance", Coupling.Full, "Predict each feature from itself alone, or from all.").Fitted();

    private static readonly MethodOption<int> Window =
        MethodOption.Whole("window", 0, 0, JointGmm.LargestWindow, "Noisy frames on each side that the prediction also uses.")
            .Fitted();

    private static readonly MethodOption<int> Passes =
        MethodOption.Whole("passes", 4, 0, 100, "Passes of EM on the joint vectors.").Fitted();

    private static readonly MethodOption<SsmEstimator> Estimator =
        MethodOption.Choice(
            "estimator", SsmEstimator.Mmse, "The mean of p(clean | noisy), or a mode reached from the input or the mean.");

    private static readonly MethodOption<int> Iterations =
        MethodOption.Whole("iterations", 3, 1, 1000, "Steps toward the mode, for map and mmse-map.");

    private static readonly MethodOption<bool> Prune =
        MethodOption.Flag("prune", true, "Leaves out the components that the noisy frame makes unlikely. The paper does not.");

    private enum Coupling
    {
        Scalar,
        Full,
    }

    public override string Name => "ssm";

    public override string Description =>
        "Stochastic mapping: estimates clean frames from a GMM of clean and noisy frames together.";

    protected override IReadOnlyList<MethodOption> MappingOptions =>
        [Components, Covariance, Window, Passes, Estimator, Iterations, Prune];

    protected override Action<SectionWriter> Learn(StereoData data, FrontEndOptions frontEnd, MethodSettings settings)
    {
        JointLayout layout = new(data.Width, settings.Get(Window), settings.Get(Covariance) == Coupling.Full);
        return SsmTrainer.Train(data, layout, settings.Get(Components), settings.Get(Passes)).Write;
    }

    protected override FrontEndStage Read(SectionReader section, FrontEndOptions frontEnd, MethodSettings settings) =>
        new SsmStage(JointGmm.Read(section), settings.Get(Estimator), settings.Get(Iterations), settings.Get(Prune));
}
