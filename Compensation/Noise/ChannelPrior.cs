namespace AsrEngine.Compensation.Noise;

/// <summary>
/// What is believed of channels before listening. Each utterance's channel lies near one that the speaker's utterances share,
/// and that one lies near zero. Without it, a channel would soak up whatever heavy noise leaves unexplained.
/// </summary>
/// <param name="Own">The precision, per static, of an utterance's channel about the shared one.</param>
/// <param name="Shared">The precision of the shared channel about zero.</param>
internal sealed record ChannelPrior(double[] Own, double[] Shared)
{
    /// <summary>A prior from deviations in each log mel band, and in the gain that all bands share, in nepers of magnitude.</summary>
    public static ChannelPrior Of(NoiseGeometry geometry, (double Band, double Gain) own, (double Band, double Gain) shared) =>
        new(Precisions(geometry, own), Precisions(geometry, shared));

    /// <summary>The precisions of statics whose log mel energies have these deviations.</summary>
    public static double[] Precisions(NoiseGeometry geometry, (double Band, double Gain) deviation)
    {
        double scale = 2 / geometry.Mismatch.Exponent, band = deviation.Band * scale, gain = deviation.Gain * scale;
        return [.. geometry.SquaredLengths.Zip(geometry.UnitGain, (length, sum) => 1 / (band * band * length + gain * gain * sum * sum))];
    }
}
