using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>Compensates utterances for a speaker of whom something is known already.</summary>
/// <returns>The compensated utterances, and a function that gives what is known once they count too.</returns>
internal delegate (Acoustics[] Heard, Func<TKnown> Learned) CompensateKnowing<TKnown>(
    IReadOnlyList<Acoustics> utterances, Aligner align, TKnown known);

/// <summary>
/// Carries what is known of the speaker through a live stream. An utterance is heard several times as it grows, and may turn out
/// to be noise, so only the hearing that is followed by <see cref="Learn"/> counts.
/// </summary>
internal sealed class RememberingCompensator<TKnown>(CompensateKnowing<TKnown> compensate, TKnown known) : Compensator
{
    private Func<TKnown>? _learned;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        (Acoustics[] heard, _learned) = compensate(utterances, align, known);
        return heard;
    }

    public override void Learn(Acoustics utterance, Aligner align) =>
        (known, _learned) = (_learned is null ? known : _learned(), null);
}
