using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>Over what speech a channel is estimated.</summary>
internal enum ChannelScope
{
    Speaker,
    Utterance,
    None,
}

/// <summary>The options that vts, nat and jud share.</summary>
internal sealed record VtsSettings(
    int Passes, int Steps, double Phase, double Spread, int Order, ChannelScope Channel, int StartComponents)
{
    private static readonly MethodOption<int> PassesOption =
        MethodOption.Whole("passes", 2, 1, 10, "Decoding passes. Noise and channel are re-estimated after all but the last.");

    public static readonly MethodOption<int> StepsOption =
        MethodOption.Whole("steps", 2, 1, 20, "Gauss-Newton steps after each pass.");

    public static readonly MethodOption<double> PhaseOption =
        MethodOption.Number("phase", 1, -0.9, 5, "The phase factor: 0 adds the powers of speech and noise, 1 their magnitudes.");

    private static readonly MethodOption<double> SpreadOption = MethodOption.Number(
        "spread", 0.4, 0, 1, "Widens the deltas of Gaussians that the noise half masks. 0 gives the plain series.");

    private static readonly MethodOption<int> OrderOption =
        MethodOption.Whole("order", 1, 1, 2, "The order of the series for the means.");

    private static readonly MethodOption<ChannelScope> ChannelOption =
        MethodOption.Choice("channel", ChannelScope.Speaker, "Whether a speaker's utterances share evidence about the channel.");

    public static readonly MethodOption<int> StartOption =
        MethodOption.Whole(
            "start", 64, 0, 1024, "Gaussians in the GMM that finds the channel before the first pass. 0 skips that.");

    public static readonly MethodOption<bool> GarbageOption = MethodOption
        .Flag("garbage", true, "Whether silence may also be distant talk, clatter, or what sounds in the long pauses.")
        .Formerly(false);

    /// <summary>Whether there is a <see cref="GarbageModel"/>.</summary>
    public bool HasGarbage { get; init; }

    /// <inheritdoc cref="GmmStart.Stride"/>
    public int StartStride { get; init; } = 1;

    public static IReadOnlyList<MethodOption> Options { get; } =
        [PassesOption, StepsOption, PhaseOption, SpreadOption, OrderOption, ChannelOption, StartOption];

    public static VtsSettings Defaults { get; } = Of(MethodSettings.Defaults);

    public static VtsSettings Of(MethodSettings settings) => new(
        settings.Get(PassesOption),
        settings.Get(StepsOption),
        settings.Get(PhaseOption),
        settings.Get(SpreadOption),
        settings.Get(OrderOption),
        settings.Get(ChannelOption),
        settings.Get(StartOption));

    public NoiseGeometry GeometryOf(FrontEndOptions frontEnd) =>
        new(frontEnd, Phase, isSecondOrder: Order == 2) { Spread = (float)Spread };

    public ChannelPrior PriorIn(NoiseGeometry geometry) =>
        Channel == ChannelScope.None ? ChannelPrior.NoChannel(geometry) : ChannelPrior.Usual(geometry);

    public GmmStart StartFrom(AcousticModel hmms, NoiseGeometry geometry)
    {
        bool hasGmm = Channel != ChannelScope.None && StartComponents > 0;
        return new(hasGmm ? new GaussianClusters(hmms, StartComponents).Gmm : null, geometry) { Stride = StartStride };
    }
}
