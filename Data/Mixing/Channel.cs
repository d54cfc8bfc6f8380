namespace AsrEngine.Data.Mixing;

/// <summary>A poor microphone or line: a first-order high-pass, a second-order low-pass and a gain.</summary>
/// <param name="LowHertz">The edge of the high-pass, or 0 for none.</param>
/// <param name="HighHertz">The edge of the low-pass. At half the rate or above there is none.</param>
/// <param name="Gain">The factor on the samples.</param>
public sealed record Channel(double LowHertz, double HighHertz, double Gain)
{
    /// <summary>The channel of the benchmark's sets.</summary>
    public static Channel Standard { get; } = new(1000, 3000, 0.5);

    internal float[] Apply(float[] samples, int rate)
    {
        if (LowHertz >= rate / 2.0)
        {
            throw new AsrException(FormattableString.Invariant(
                $"A channel that starts at {LowHertz} Hz passes nothing of audio sampled at {rate} Hz. Lower its edge."));
        }

        float[] output = LowHertz > 0 ? Butterworth.HighPass(1, LowHertz, rate).Apply(samples) : [.. samples];
        if (HighHertz < rate / 2.0)
        {
            output = Butterworth.LowPass(2, HighHertz, rate).Apply(output);
        }

        Levels.Scale(output, Gain);
        return output;
    }
}
