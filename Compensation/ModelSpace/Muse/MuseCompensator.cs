using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>Gives each utterance its equalizer, and carries the prior from one utterance of a speaker to the next.</summary>
/// <param name="groups">The model's Gaussians.</param>
/// <param name="settings">The form of the method.</param>
/// <param name="first">The prior that a speaker starts from.</param>
/// <param name="broad">The scale of speech, which floors the prior's variance.</param>
internal sealed class MuseCompensator(GaussianGroups groups, MuseSettings settings, BiasPrior first, BiasPrior broad)
    : Compensator
{
    public GaussianGroups Groups => groups;

    public MuseSettings Settings => settings;

    public BiasPrior Broad => broad;

    /// <summary>The mean of the model's statics, where the prior of the bias holds and that of the scale adds nothing.</summary>
    public float[] Centre { get; init; } = new float[groups.Statics];

    public int RowWidth => (settings.SilenceStates is null ? 1 : 2) * groups.Vectors;

    public override bool IsIncremental => true;

    public override bool PoolsSpeaker => settings.Beta < 1;

    public override bool RemembersSpeaker => true;

    /// <summary>0 for a state that takes the bias of speech, and 1 for one that takes that of silence.</summary>
    public int ClassOf(int state) => settings.SilenceStates?[state] == true ? 1 : 0;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        NextPrior before = utterances[0].Speaker.Find<NextPrior>() ?? new(first);
        List<Acoustics> results = [];
        foreach (Acoustics utterance in utterances)
        {
            NextPrior after = new(before.Value);
            MuseEqualizer equalizer = new(utterance, this, before, after);
            Acoustics result = utterance.With(new Estimate("bias", EstimateKind.Offset, equalizer.WinningBias));
            if (settings.ScaleVariance > 0)
            {
                result = result.With(new Estimate("scale", EstimateKind.Numbers, equalizer.WinningScale));
            }

            results.Add(result with { Equalizer = equalizer, Speaker = utterance.Speaker.With(after) });
            before = after;
        }

        return results;
    }
}

/// <summary>The prior for the utterance after one. Only that one's own search sets it, since the winning path decides.</summary>
internal sealed class NextPrior(BiasPrior value)
{
    public BiasPrior Value { get; set; } = value;
}
