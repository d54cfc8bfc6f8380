namespace AsrEngine.Decoding.Passes;

/// <summary>Fits the features or the model to the conditions of the speech at hand.</summary>
/// <remarks>Shared between threads, so immutable, except for the copy that <see cref="ForSession"/> returns.</remarks>
public abstract class Compensator
{
    /// <summary>Whether it wants all of a speaker's utterances in one call, in order of id.</summary>
    public virtual bool PoolsSpeaker => false;

    /// <summary>
    /// Whether it can be called before the audio has arrived. It then never aligns, and its scorer reads frames as they come.
    /// Any frames that are there already are the pause before the speech.
    /// </summary>
    public virtual bool IsIncremental => false;

    /// <summary>The compensator for one speaker or one live stream, which may learn from one utterance to the next.</summary>
    public virtual Compensator ForSession() => this;

    /// <summary>Shows the copy for a live stream an utterance that has ended, as the last pass over it heard it.</summary>
    public virtual void Learn(Acoustics utterance, Aligner align)
    {
    }

    /// <summary>Returns the compensated form of each utterance, in the same order.</summary>
    /// <param name="utterances">
    /// One utterance or one speaker's, as the earlier methods of the chain left them. Each has at least one frame, unless the
    /// compensator <see cref="IsIncremental"/>.
    /// </param>
    /// <param name="align">Makes a pass. Call it as often as the method needs, or never.</param>
    public abstract IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align);

    /// <summary>
    /// For one that pools a speaker: a copy for the final passes of a live stream, which knows the speaker from what it was shown
    /// with <see cref="Learn"/>. Null if it has to hear the earlier utterances again.
    /// </summary>
    internal virtual Compensator? Remembering() => null;
}
