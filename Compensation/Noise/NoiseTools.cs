using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.Noise;

/// <summary>The pieces that the built-in models of noise are made of, for a method from outside. Immutable.</summary>
public sealed class NoiseTools
{
    private readonly NoiseGeometry _geometry;

    /// <summary>For a front end whose features are plain, as <c>MethodNeeds.PlainFeatures</c> asks.</summary>
    /// <param name="frontEnd">The model's.</param>
    /// <param name="phase">In the mismatch function: 0 adds the powers of speech and noise, and 1 their magnitudes.</param>
    public NoiseTools(FrontEndOptions frontEnd, double phase = 1) => _geometry = new(frontEnd, phase);

    /// <summary>The noise in the quiet frames of an utterance of at least one frame. The channel is zero.</summary>
    public NoiseModel Estimate(FrameMatrix vectors) => _geometry.Quiet.Estimate(vectors);

    /// <summary>Clean Gaussians in a noise, by the first-order vector Taylor series.</summary>
    public MixtureSet AddNoise(MixtureSet clean, NoiseModel noise) => new CleanModel(clean).AddNoise(noise, new(_geometry));

    /// <summary>The log mel energies that the statics of a frame or a mean stand for: the inverse DCT.</summary>
    public float[] ToLogMel(ReadOnlySpan<float> vector)
    {
        float[] logMel = new float[_geometry.Bands];
        _geometry.ToBands.MapRows(vector[.._geometry.Statics], logMel);
        return logMel;
    }

    /// <summary>The statics of log mel energies: the DCT, with its lifter.</summary>
    public float[] ToStatics(ReadOnlySpan<float> logMel)
    {
        float[] statics = new float[_geometry.Statics];
        _geometry.ToStatics.MapRows(logMel, statics);
        return statics;
    }
}
