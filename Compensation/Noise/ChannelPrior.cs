namespace AsrEngine.Compensation.Noise;

/// <summary>
/// What is believed of channels before any speech. Each utterance's channel lies near one that the speaker's utterances share,
/// and that one lies near zero. Without it, a channel would soak up whatever heavy noise leaves unexplained.
/// </summary>
/// <param name="Own">The precision, per static, of an utterance's channel about the shared one.</param>
/// <param name="Shared">The precision of the shared channel about its centre.</param>
internal sealed record ChannelPrior(double[] Own, double[] Shared)
{
    // An utterance of so many frames tells half as much of the shared channel as an endless one.
    private const double HalfSureFrames = 200;

    /// <summary>Where the shared channel is expected in place of zero, once an utterance has shown it.</summary>
    public float[] Centre { get; private init; } = new float[Own.Length];

    public static ChannelPrior Usual(NoiseGeometry geometry) =>
        new(Precisions(geometry, (0.05, 0.1)), Precisions(geometry, (0.3, 2)));

    /// <summary>Holds the channel at zero.</summary>
    public static ChannelPrior NoChannel(NoiseGeometry geometry) =>
        new(Precisions(geometry, (1e-4, 0)), Precisions(geometry, (1e-4, 0)));

    /// <summary>The belief for a stream's next utterance, after one of so many frames gave this shared channel.</summary>
    /// <remarks>A Kalman step: the utterance adds to the precision, and the drift until the next one takes from it.</remarks>
    public ChannelPrior After(float[] channel, int frames, NoiseGeometry geometry)
    {
        double share = frames / (frames + HalfSureFrames);
        double[] drift = Precisions(geometry, (0.02, 0.2));
        double Precision(double shared, int i) => 1 / (1 / (shared + share * Own[i]) + 1 / drift[i]);
        return this with { Centre = channel, Shared = [.. Shared.Select(Precision)] };
    }

    /// <summary>The precisions of statics from deviations, in nepers of magnitude, of each band and of a gain on all.</summary>
    public static double[] Precisions(NoiseGeometry geometry, (double Band, double Gain) deviation)
    {
        double scale = 2 / geometry.Mismatch.Exponent, band = deviation.Band * scale, gain = deviation.Gain * scale;
        return [.. geometry.SquaredLengths.Zip(
            geometry.UnitGain, (length, sum) => 1 / (band * band * length + gain * gain * sum * sum))];
    }
}
