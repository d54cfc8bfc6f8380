using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>Gives each utterance its equalizer, and carries the prior from one utterance of a session to the next.</summary>
/// <param name="groups">The model's Gaussians.</param>
/// <param name="settings">The form of the method.</param>
/// <param name="first">The prior that a session starts from.</param>
/// <param name="broad">The scale of speech, which floors the prior's variance.</param>
internal sealed class MuseCompensator(GaussianGroups groups, MuseSettings settings, BiasPrior first, BiasPrior broad)
    : Compensator
{
    private BiasPrior? _learned;

    public GaussianGroups Groups => groups;

    public MuseSettings Settings => settings;

    public BiasPrior Prior => _learned ?? first;

    public override bool IsIncremental => true;

    public override bool PoolsSpeaker => settings.Beta < 1;

    public override Compensator ForSession() => new MuseCompensator(groups, settings, first, broad);

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(utterance => utterance with { Equalizer = new MuseEqualizer(utterance, this) })];

    /// <summary>Takes in the winning bias of an utterance that was searched under <paramref name="prior"/>.</summary>
    public void Remember(BiasPrior prior, ReadOnlySpan<float> bias)
    {
        if (settings.Beta < 1)
        {
            _learned = prior.After(bias, (float)settings.Beta, broad);
        }
    }
}
