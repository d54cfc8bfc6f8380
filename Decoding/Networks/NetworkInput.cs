using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Decoding.Networks;

/// <summary>
/// Makes a row of input from every few frames: their log mel energies with a neighbour on each side, and a final 1. Nothing is
/// normalised, so a row depends on no later audio. Training in many levels and channels does that work.
/// </summary>
/// <param name="Bands">Of the mel energies.</param>
/// <param name="Stride">The frames to a row. They share its scores.</param>
/// <param name="HasLevels">Whether running estimates of the noise and of the speech in each band are input too.</param>
internal sealed record NetworkInput(int Bands, int Stride, bool HasLevels)
{
    public const int Margin = 1;

    // The share of the way that an estimate moves in a frame: towards its own side, and away from it.
    private const float Quickly = 0.2f, Slowly = 0.005f;

    public int Width => (Window + (HasLevels ? 2 : 0)) * Bands + 1;

    private int Window => Stride + 2 * Margin;

    /// <summary>The rows that so many frames give, if no more are to come or if they may.</summary>
    public int Rows(int frames, bool isComplete) =>
        isComplete ? (frames + Stride - 1) / Stride : Math.Max(frames - Margin, 0) / Stride;

    /// <summary>Writes an utterance's next row.</summary>
    /// <param name="mel">Its frames.</param>
    /// <param name="row">The number of the row.</param>
    /// <param name="levels">Room for two values a band, kept from the row before.</param>
    /// <param name="output">Room for <see cref="Width"/> values.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(FrameMatrix mel, int row, Span<float> levels, Span<float> output)
    {
        for (int i = 0; i < Window; i++)
        {
            mel.Clamped(row * Stride - Margin + i).CopyTo(output[(i * Bands)..]);
        }

        output[^1] = 1;
        if (!HasLevels)
        {
            return;
        }

        Span<float> noise = levels[..Bands], speech = levels[Bands..];
        if (row == 0)
        {
            mel[0].CopyTo(noise);
            mel[0].CopyTo(speech);
        }

        for (int i = Margin; i < Margin + Stride; i++)
        {
            ReadOnlySpan<float> frame = output.Slice(i * Bands, Bands);
            for (int b = 0; b < frame.Length; b++)
            {
                float overNoise = frame[b] - noise[b], overSpeech = frame[b] - speech[b];
                noise[b] += float.MinNative(Quickly * overNoise, Slowly * overNoise);
                speech[b] += float.MaxNative(Quickly * overSpeech, Slowly * overSpeech);
            }
        }

        levels.CopyTo(output[(Window * Bands)..]);
    }
}
