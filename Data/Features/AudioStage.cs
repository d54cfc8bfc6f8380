using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Features;

/// <summary>
/// A stage that needs the phases of the spectrum, and so rewrites the audio itself before it is framed. It sees a whole
/// utterance at the front end's rate, or a minute at a time of a longer one.
/// </summary>
internal abstract class AudioStage : FrontEndStage
{
    public const int MostSeconds = 60;

    public sealed override FrontEndPoint Point => FrontEndPoint.Spectrum;

    public sealed override int LookAhead => WholeUtterance;

    /// <summary>Returns as many samples as it is given.</summary>
    public abstract Waveform Rewrite(Waveform audio);

    public sealed override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        throw new InvalidOperationException("This stage takes audio, not frames.");
}
