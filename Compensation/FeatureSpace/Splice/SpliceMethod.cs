using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>SPLICE (Droppo, Deng and Acero 2002): stereo-based piecewise linear compensation for environments.</summary>
internal sealed class SpliceMethod : StereoMethod
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 64, 1, 4096, "Gaussians for each environment.").Fitted();

    private static readonly MethodOption<int> Environments =
        MethodOption.Whole("environments", 8, 1, 64, "Groups of recordings with like noise, each with its own mapping.").Fitted();

    private static readonly MethodOption<bool> NormalizesNoise =
        MethodOption.Flag("noise-mean", false, "Subtract the mean of the noise before asking the Gaussians.").Fitted();

    private static readonly MethodOption<double> Memory =
        MethodOption.Number("memory", 0.95, 0, 1, "What is kept of each environment's log-likelihood from frame to frame.");

    public override string Name => "splice";

    public override string Description =>
        "SPLICE: adds a correction learned from stereo data for each region of the noisy features.";

    protected override IReadOnlyList<MethodOption> MappingOptions => [Components, Environments, NormalizesNoise, Memory];

    protected override Action<SectionWriter> Learn(StereoData data, FrontEndOptions frontEnd, MethodSettings settings)
    {
        SpliceEnvironment[] environments = new SpliceTrainer(data, Normalizer(frontEnd, settings))
            .Train(settings.Get(Environments), settings.Get(Components));
        return section => section.WriteList(environments, environment =>
        {
            section.Write(environment.Gmm);
            section.Write(environment.Corrections);
        });
    }

    protected override FrontEndStage Read(SectionReader section, FrontEndOptions frontEnd, MethodSettings settings)
    {
        SpliceEnvironment[] environments = section.ReadList(() =>
        {
            var gmm = section.ReadMixtures();
            return new SpliceEnvironment(gmm, section.ReadFloats(gmm.Means.Length));
        });
        section.Require(
            environments.Length > 0 && environments.All(other => other.Gmm.Dimension == environments[0].Gmm.Dimension));
        return new SpliceStage(environments, Normalizer(frontEnd, settings), settings.Get(Memory));
    }

    private static NoiseNormalizer? Normalizer(FrontEndOptions frontEnd, MethodSettings settings) =>
        settings.Get(NormalizesNoise) ? new(frontEnd) : null;
}
