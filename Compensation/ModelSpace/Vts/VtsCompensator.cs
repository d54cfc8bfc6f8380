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
    private readonly ConditionalWeakTable<MixtureSet, GarbageModel> _garbage = [];

    public NoiseGeometry Geometry => geometry;

    /// <summary>Gives the first estimate. By default it is made from the Gaussians of a speaker's first utterance.</summary>
    public GmmStart? Start { get; init; }

    /// <summary>By default it is made from the same Gaussians, if the settings ask for one.</summary>
    public GarbageModel? Garbage { get; init; }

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
        GarbageModel? garbage = Garbage ?? (settings.HasGarbage
            ? _garbage.GetValue(utterances[0].Gaussians, clean => new(hmms with { Mixtures = clean }, geometry))
            : null);
        SpeakerConditions conditions = start.Estimate(frames, prior);
        TaylorExpansion expansion = new(geometry);
        var pauses = new PauseModel?[frames.Length];
        for (int pass = 1; pass < settings.Passes; pass++)
        {
            StatisticsBlock[][] statistics = [.. Enumerable.Range(0, frames.Length).Select(Gather)];
            conditions = new NoiseReestimator(geometry, prior).Improve(conditions, statistics, settings.Steps);
        }

        SpeakerState after = conditions.AddTo(known, prior, frames, geometry);
        return [.. Enumerable.Range(0, frames.Length).Select(u => Finish(u) with { Speaker = after })];

        Acoustics InNoise(int u) => ModelOf(utterances[u].Gaussians).InNoise(utterances[u], conditions.Utterances[u], expansion);

        Acoustics Finish(int u) => garbage?.AddTo(InNoise(u), expansion, pauses[u]) ?? InNoise(u);

        StatisticsBlock[] Gather(int u)
        {
            Acoustics noisy = InNoise(u);
            (Alignment? path, pauses[u]) = garbage?.Align(noisy, expansion, align) ?? (align(noisy), null);
            return path is null ? [] : ModelOf(utterances[u].Gaussians).Gather(path, noisy);
        }
    }
}
