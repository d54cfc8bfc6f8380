namespace AsrEngine.Data.Features;

/// <summary>A place in the flow from audio to vectors, in the order that frames pass them.</summary>
public enum FrontEndPoint
{
    /// <summary>The power or magnitude of each FFT bin, from 0 Hz to half the rate.</summary>
    Spectrum,

    /// <summary>From the spectrum to log band energies. A stage here replaces the mel filters.</summary>
    Filterbank,

    /// <summary>Natural logs of the mel energies.</summary>
    Mel,

    /// <summary>The static features, before deltas are taken.</summary>
    Statics,

    /// <summary>Statics with their deltas.</summary>
    Vectors,
}

/// <summary>Rewrites frames at one point of the front end, one frame out for each frame in.</summary>
/// <remarks>A stage is immutable and shared between threads. What changes from frame to frame lives in its filter.</remarks>
public abstract class FrontEndStage
{
    /// <summary>The look-ahead of a stage that must see the end of the utterance before it writes anything.</summary>
    public const int WholeUtterance = int.MaxValue;

    /// <summary>Where the stage acts.</summary>
    public abstract FrontEndPoint Point { get; }

    /// <summary>How many later frames the filter reads to write a frame.</summary>
    public virtual int LookAhead => 0;

    /// <summary>How many earlier frames the filter reads. Older ones may be freed.</summary>
    public virtual int LookBack => 0;

    /// <summary>Whether the stage wants <see cref="ForSpeaker"/> to be called.</summary>
    public virtual bool PoolsSpeaker => false;

    /// <summary>The width of the frames written, given the width of those read.</summary>
    public virtual int OutputWidth(int inputWidth) => inputWidth;

    /// <summary>The stage to use for one speaker, given its input for each of that speaker's utterances.</summary>
    public virtual FrontEndStage ForSpeaker(IReadOnlyList<FrameMatrix> inputs) => this;

    /// <summary>The stage for one live stream. Such a copy is not shared, and may learn from one utterance to the next.</summary>
    public virtual FrontEndStage ForSession() => this;

    /// <summary>Begins a stream.</summary>
    /// <param name="input">The frames to rewrite. It grows as audio arrives, and may be freed after the last.</param>
    /// <param name="mel">
    /// The observed log mel energies, which grow beside it. Null before the filters and for ready-made features.
    /// </param>
    public abstract FrameFilter Start(FrameMatrix input, FrameMatrix? mel);
}

/// <summary>Writes the next frames of a stream. Calls come in order, and the result must not depend on their sizes.</summary>
/// <param name="first">The number of the first frame to write.</param>
/// <param name="count">How many to write. The input holds the stage's look-ahead beyond them, or has ended.</param>
/// <param name="output">Room for the frames, row after row.</param>
public delegate void FrameFilter(int first, int count, Span<float> output);
