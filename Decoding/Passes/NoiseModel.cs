namespace AsrEngine.Decoding.Passes;

/// <summary>The conditions of a recording, in the units of the features: additive noise as one Gaussian, and a channel.</summary>
/// <param name="Mean">The mean of the noise's statics. Its deltas have a mean of zero.</param>
/// <param name="Variance">The variances of the noise's statics and of each order of deltas.</param>
/// <param name="Channel">What the channel adds to the statics of the speech.</param>
public sealed record NoiseModel(float[] Mean, float[] Variance, float[] Channel)
{
    /// <summary>Digital silence has no variance at all, and a Gaussian needs some.</summary>
    internal const float LeastVariance = 1e-4f;
}
