using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>The options of robust. A part that is switched off is null.</summary>
internal sealed class RobustSettings(MethodSettings given, FrontEndOptions frontEnd)
{
    public static readonly MethodOption<int> Voices = MethodOption.Whole(
        "voices", 8, 1, 64, "The most speaker clusters. Each adds a model's size to the file, and 1 switches them off.").Fitted();

    public static readonly MethodOption<bool> AddsNoise =
        MethodOption.Flag("added-noise", true, "Whether each round of training adds noise and rooms to the speech.").Fitted();

    public static readonly MethodOption<bool> Mmi =
        MethodOption.Flag("mmi", true, "Whether training ends with rounds of boosted MMI.").Fitted();

    public static readonly MethodOption<bool> Sat = MethodOption
        .Flag("sat", true, "Whether many speakers of many words get speaker-adaptive training instead of clusters.")
        .Fitted().Formerly(false);

    public static readonly MethodOption<bool> Warps =
        MethodOption.Flag("vtln", true, "Whether, with speaker-adaptive training, each speaker's spectrum is warped first.");

    public static readonly MethodOption<double> LdaShare = MethodOption.Number(
        "lda", 0.6, 0, 1, "With speaker-adaptive training, the share of the Gaussians after LDA in noise. 0 has none.");

    public static readonly MethodOption<bool> Floor =
        MethodOption.Flag("floor", true, "Whether silence gets a floor Gaussian, for rooms quieter than in training.").Fitted();

    public static readonly MethodOption<bool> Transforms =
        MethodOption.Flag("cmllr", true, "Whether each speaker gets a CMLLR transform.");

    public static readonly MethodOption<bool> Neural = MethodOption
        .Flag("neural", true, "Whether the method neural follows, where there is speech enough for a network.").Formerly(false);

    private static readonly MethodOption<bool> Pool =
        MethodOption.Flag("pool", true, "Whether a speaker's utterances share the clusters, the channel and the transform.");

    private static readonly MethodOption<bool> HasBursts =
        MethodOption.Flag("bursts", true, "Whether the noise has a second, louder Gaussian that takes turns with the first.");

    private static readonly MethodOption<double> BurstGain =
        MethodOption.Number("burst-gain", 0.7, 0, 5, "How much louder a burst is, in nepers. One neper is 8.7 dB.");

    private static readonly MethodOption<double> BurstVariance =
        MethodOption.Number("burst-variance", 3, 1, 100, "The factor on the noise's variance in a burst.");

    private static readonly MethodOption<int> Start =
        MethodOption.Whole("start", 64, 1, 1024, "Gaussians in the GMM that finds the channel and the bursts.");

    public static IReadOnlyList<MethodOption> Options { get; } =
    [
        Neural, Voices, AddsNoise, Mmi, Sat, Warps, LdaShare, Floor, Pool, VtsSettings.StepsOption, Start, HasBursts, BurstGain,
        BurstVariance, VtsSettings.GarbageOption, Transforms, TransformOptions.Form, TransformOptions.Frames,
        TransformOptions.Prior,
    ];

    public bool Pools { get; } = given.Get(Pool);

    public VtsSettings Vts { get; } = VtsSettings.Of(given) with
    {
        Spread = 0,
        StartComponents = given.Get(Start),
        HasGarbage = given.Get(VtsSettings.GarbageOption),
    };

    public TransformRule? Cmllr { get; } = given.Get(Transforms) ? TransformOptions.Rule(given, frontEnd) : null;

    // A whole word that the noise masks scores as well as silence does. A nat more a frame for the garbage keeps it out.
    public GarbageModel? Garbage(AcousticModel hmms, NoiseGeometry geometry, MixtureSet? sounds) =>
        Vts.HasGarbage ? new(hmms, geometry, sounds, favour: hmms.Kind == UnitKind.Word ? 1.5f : 0.5f) : null;

    public BurstModel? Bursts(CleanModel gmm, NoiseGeometry geometry) =>
        given.Get(HasBursts) ? new(gmm, geometry, (float)given.Get(BurstGain), (float)given.Get(BurstVariance)) : null;
}
