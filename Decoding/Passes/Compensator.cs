namespace AsrEngine.Decoding.Passes;

/// <summary>Fits the features or the model to the conditions of the speech at hand, in files and streams alike.</summary>
/// <remarks>Immutable, and shared between threads. What it learns travels in <see cref="Acoustics.Speaker"/>.</remarks>
public abstract class Compensator
{
    /// <summary>Whether it wants all of a speaker's utterances in one call, in order of id.</summary>
    public virtual bool PoolsSpeaker => false;

    /// <summary>
    /// Whether it keeps what pooling would tell it in <see cref="Acoustics.Speaker"/>. If it pools and does not, a stream gives
    /// it the last few utterances again.
    /// </summary>
    public virtual bool RemembersSpeaker => false;

    /// <summary>
    /// Whether it can be called before the audio has arrived. It then never aligns, and its scorer reads frames as they come.
    /// Any frames that are there already are the pause before the speech.
    /// </summary>
    public virtual bool IsIncremental => false;

    /// <summary>Whether it reads values for each frame from elsewhere, so that no recording may be cut or lose a frame.</summary>
    internal virtual bool NeedsEveryFrame => false;

    /// <summary>Returns the compensated form of each utterance, in the same order.</summary>
    /// <param name="utterances">
    /// One utterance or one speaker's, as the earlier methods of the chain left them. Each has at least one frame, unless the
    /// compensator <see cref="IsIncremental"/>.
    /// </param>
    /// <param name="align">Makes a pass. Call it as often as the method needs, or never.</param>
    public abstract IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align);
}
