using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>Compensates the HMMs for a first estimate of noise and channel, then re-estimates both from each pass.</summary>
/// <remarks>Each result carries its <see cref="NoiseModel"/> as its estimate.</remarks>
internal class VtsCompensator : Compensator
{
    private readonly MixtureSet _clean;
    private readonly GaussianLanes[] _blocks;
    private readonly VtsSettings _settings;
    private readonly ChannelPrior _prior;
    private readonly GmmStart _start;

    public VtsCompensator(AcousticModel hmms, FrontEndOptions frontEnd, VtsSettings settings, AcousticModel? startFrom = null)
    {
        (_clean, _blocks, _settings) = (hmms.Mixtures, GaussianLanes.Split(hmms.Mixtures), settings);
        Geometry = new(frontEnd, settings.Phase, isSecondOrder: settings.Order == 2) { Spread = (float)settings.Spread };
        _prior = settings.Channel == ChannelScope.None ? ChannelPrior.NoChannel(Geometry) : ChannelPrior.Usual(Geometry);
        _start = new(startFrom ?? hmms, Geometry, _prior, settings.Channel == ChannelScope.None ? 0 : settings.StartComponents)
        {
            Stride = settings.StartStride,
        };
    }

    public NoiseGeometry Geometry { get; }

    public override bool PoolsSpeaker => _settings.Channel == ChannelScope.Speaker;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        Compensate(utterances, align, _prior).Heard;

    /// <summary>The HMMs' Gaussians in one noise. The expansion is the caller's, to work in.</summary>
    public virtual MixtureSet AddNoise(NoiseModel noise, TaylorExpansion expansion) =>
        expansion.Compensate(_clean, _blocks, noise);

    internal override Compensator Remembering() => new RememberingCompensator<ChannelPrior>(Compensate, _prior);

    /// <summary>What a pass says about the Gaussians that the noise is re-estimated on.</summary>
    protected virtual SeenBlock[] Seen(Alignment alignment, Acoustics noisy) => SeenGaussians.Along(alignment, noisy, _clean);

    private (Acoustics[] Heard, Func<ChannelPrior> Learned) Compensate(
        IReadOnlyList<Acoustics> utterances, Aligner align, ChannelPrior prior)
    {
        TaylorExpansion expansion = new(Geometry);
        NoiseReestimator reestimator = new(Geometry, prior);
        FrameMatrix[] frames = [.. utterances.Select(utterance => utterance.Features.Vectors)];
        SpeakerConditions conditions = _start.Estimate(frames, prior);
        for (int pass = 1; pass < _settings.Passes; pass++)
        {
            SeenBlock[][] seen =
            [
                .. utterances.Zip(conditions.Utterances, Compensated)
                    .Select(noisy => align(noisy) is { } alignment ? Seen(alignment, noisy) : []),
            ];
            conditions = reestimator.Improve(conditions, seen, _settings.Steps);
        }

        return (
            [.. utterances.Zip(conditions.Utterances, Compensated)],
            () => prior.After(conditions.Channel, frames.Sum(each => each.Count), Geometry));

        Acoustics Compensated(Acoustics utterance, NoiseModel noise) => Compensate(utterance.Features, noise, expansion);
    }

    // A method of its own, so that the scorer holds on to nothing of the speaker's other utterances.
    private Acoustics Compensate(UtteranceFeatures features, NoiseModel noise, TaylorExpansion expansion) =>
        new(features, new DeferredScorer(() => AddNoise(noise, expansion), features.Vectors)) { Estimate = noise };
}
