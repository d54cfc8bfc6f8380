using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.Noise;

/// <summary>Finds the noise in a recording from the frames alone, with no model of speech.</summary>
internal interface INoiseEstimator
{
    /// <summary>The noise in the frames so far, of which there is at least one. The channel is zero.</summary>
    NoiseModel Estimate(FrameMatrix frames);
}
