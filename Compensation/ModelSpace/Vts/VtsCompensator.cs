using System.Runtime.CompilerServices;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>
/// Compensates the Gaussians that it is handed for a first estimate of noise and channel, then re-estimates both from each pass.
/// </summary>
/// <param name="hmms">The trained model.</param>
/// <param name="geometry">The front end's matrices.</param>
/// <param name="settings">The passes, and how the channel is found.</param>
/// <param name="prepare">The way to add noise to a model, if not that of vts itself.</param>
internal sealed class VtsCompensator(
    AcousticModel hmms, NoiseGeometry geometry, VtsSettings settings, Func<AcousticModel, CleanModel>? prepare = null)
    : Compensator
{
    private readonly ConditionalWeakTable<MixtureSet, CleanModel> _models = [];
    private readonly ConditionalWeakTable<MixtureSet, GmmStart> _starts = [];

    public NoiseGeometry Geometry => geometry;

    /// <summary>Gives the first estimate. By default it is made from the Gaussians of a speaker's first utterance.</summary>
    public GmmStart? Start { get; init; }

    public override bool PoolsSpeaker => settings.Channel == ChannelScope.Speaker;

    public override bool RemembersSpeaker => true;

    public CleanModel ModelOf(MixtureSet clean) =>
        _models.GetValue(clean, _ => prepare?.Invoke(hmms with { Mixtures = clean }) ?? new(clean));

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        SpeakerState known = utterances[0].Speaker;
        ChannelPrior prior = (PoolsSpeaker ? known.Find<ChannelPrior>() : null) ?? settings.PriorIn(geometry);
        FrameMatrix[] frames = [.. utterances.Select(utterance => utterance.Features.Vectors)];
        GmmStart start = Start
            ?? _starts.GetValue(utterances[0].Gaussians, clean => settings.StartFrom(hmms with { Mixtures = clean }, geometry));
        SpeakerConditions conditions = start.Estimate(frames, prior);
        TaylorExpansion expansion = new(geometry);
        for (int pass = 1; pass < settings.Passes; pass++)
        {
            StatisticsBlock[][] statistics = [.. utterances.Zip(conditions.Utterances, Gather)];
            conditions = new NoiseReestimator(geometry, prior).Improve(conditions, statistics, settings.Steps);
        }

        SpeakerState after = conditions.AddTo(known, prior, frames, geometry);
        return [.. utterances.Zip(conditions.Utterances, InNoise).Select(noisy => noisy with { Speaker = after })];

        Acoustics InNoise(Acoustics clean, NoiseModel noise) => ModelOf(clean.Gaussians).InNoise(clean, noise, expansion);

        StatisticsBlock[] Gather(Acoustics clean, NoiseModel noise) =>
            InNoise(clean, noise) is var noisy && align(noisy) is { } path ? ModelOf(clean.Gaussians).Gather(path, noisy) : [];
    }
}
