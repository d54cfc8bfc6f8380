using System.Numerics.Tensors;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>
/// Gives the gain of each bin of a stream of spectra. The gain is taken on a smoothed spectrum: on the raw one, the chance
/// peaks of the noise would survive as "musical" tones.
/// </summary>
/// <remarks>Not thread-safe: create one per stream.</remarks>
internal sealed class Subtractor(int bins, NoiseTracker tracker, SubtractionOptions options)
{
    private readonly float[] _level = new float[bins], _gains = new float[bins];

    public static void Gains(ReadOnlySpan<float> level, ReadOnlySpan<float> noise, SubtractionOptions options, Span<float> gains)
    {
        bool isPower = options.Domain == SpectrumKind.Power;
        TensorPrimitives.Max(level, 1e-20f, gains);
        TensorPrimitives.Divide(noise, gains, gains);
        if (isPower)
        {
            TensorPrimitives.Multiply(gains, gains, gains);
        }

        TensorPrimitives.Multiply(gains, (float)-options.Over, gains);
        TensorPrimitives.Add(gains, 1, gains);
        TensorPrimitives.MaxNumber(gains, (float)(isPower ? options.Floor * options.Floor : options.Floor), gains);
        if (isPower)
        {
            TensorPrimitives.Sqrt(gains, gains);
        }
    }

    /// <summary>The gains for the next frame, valid until the next call.</summary>
    /// <param name="magnitudes">The mean magnitudes of that frame and those around it.</param>
    /// <param name="raw">If given, the gain is taken on these, and only the noise tracker sees the smoothed ones.</param>
    public ReadOnlySpan<float> Next(ReadOnlySpan<float> magnitudes, ReadOnlySpan<float> raw = default)
    {
        // Each bin counts twice and its neighbours once.
        magnitudes.CopyTo(_level);
        Span<float> inner = _level.AsSpan(1, bins - 2);
        TensorPrimitives.Add(magnitudes[..^2], magnitudes[2..], inner);
        TensorPrimitives.MultiplyAdd(magnitudes[1..^1], 2, inner, inner);
        TensorPrimitives.Multiply(inner, 0.25f, inner);
        Gains(raw.IsEmpty ? _level : raw, tracker.Next(_level), options, _gains);
        return _gains;
    }
}
