using System.Numerics.Tensors;

namespace AsrEngine.Data.Audio;

/// <summary>Measures a file as it is read, to find a silent channel, samples on the wrong scale, and clipping.</summary>
internal sealed class LevelMeter(AudioPart format)
{
    // Floating-point files are sometimes on the scale of 32-bit integers. Far beyond that, a power spectrum overflows.
    private const float LargestSample = 1e10f;

    // A floating-point recording may pass full scale, but not by 36 dB.
    private const float LoudestOnScale = 64;

    // -40 dB, which speech passes and an unused input does not.
    private const float Audible = 0.01f;

    // 20 dB, as a ratio of energies.
    private const double FarLouder = 100;

    // The largest mu-law code stands for 0.9803.
    private const float FullScale = 0.98f;
    private const double HeavyClipping = 0.02;

    private double[] _energies = [];
    private long _samples, _audible, _clipped;
    private float _peak;

    /// <summary>Whether the channel has had half a second of sound on the right scale, so that nothing needs mending.</summary>
    /// <remarks>Floats that reach 1 may be the hiss before the speech, on the scale of integers.</remarks>
    public bool AreOrdinary => _audible > format.Rate / 2 && (_peak < 1 || !format.IsFloatingPoint);

    /// <summary>
    /// What brings the samples to the scale -1 to 1. Arrays saved without scaling give floats with the values of 16, 24 or
    /// 32-bit integers, and wide integers with the values of 16-bit ones.
    /// </summary>
    public float Gain =>
        _peak > LoudestOnScale ? MathF.ScaleB(1, _peak <= 1 << 17 ? -15 : _peak <= 1 << 24 ? -23 : -31)
        : format is { Bits: >= 32, IsFloatingPoint: false } && _peak > 0 && FitsIn16Bits ? MathF.ScaleB(1, format.Bits - 16)
        : 1;

    private bool FitsIn16Bits => _peak <= MathF.ScaleB(1, 16 - format.Bits);

    /// <summary>Takes samples of the channel that is read, and says whether they are numbers that can be used.</summary>
    public bool TryAdd(ReadOnlySpan<float> samples)
    {
        float peak = samples.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(samples));
        _peak = Math.Max(_peak, peak);
        _samples += samples.Length;
        _audible += peak > Audible ? samples.Length : 0;
        foreach (float sample in peak >= FullScale ? samples : [])
        {
            _clipped += Math.Abs(sample) >= FullScale ? 1 : 0;
        }

        return peak <= LargestSample;
    }

    public void AddChannels(ReadOnlySpan<float> interleaved, int channels)
    {
        Array.Resize(ref _energies, Math.Max(_energies.Length, channels));
        for (int channel = 0; channel < channels; channel++)
        {
            double energy = 0;
            float peak = _peak;
            for (int i = channel; i < interleaved.Length; i += channels)
            {
                energy += (double)interleaved[i] * interleaved[i];
                peak = float.MaxNative(peak, Math.Abs(interleaved[i]));
            }

            if (double.IsFinite(energy))
            {
                _energies[channel] += energy;
                _peak = peak;
            }
        }
    }

    /// <summary>The loudest channel, if <paramref name="channel"/> is all but silent beside it.</summary>
    public int? LouderThan(int channel) => channel < _energies.Length && _energies.Max() > FarLouder * _energies[channel]
        ? Array.IndexOf(_energies, _energies.Max())
        : null;

    /// <summary>What is wrong with the samples that were handed on, if anything.</summary>
    public string? Problem(int channel, OptionSpelling spelling)
    {
        if (LouderThan(channel) is { } louder)
        {
            return $"channel {channel} is all but silent, and channel {louder} is not. "
                + $"Choose that with {spelling.Channel(louder)}.";
        }

        // Less than a tenth of a second says nothing of a recording's level.
        bool passesFullScale = format.IsFloatingPoint && _peak > 1;
        bool isFaint = _peak < 0.001 || (format is { Bits: > 16, IsFloatingPoint: false } && FitsIn16Bits);
        return _samples < format.Rate / 10 || _peak == 0 ? null
            : _peak > LoudestOnScale || isFaint ? FormattableString.Invariant(
                $"its level is too {(isFaint ? "low" : "high")}: the peak is at {20 * Math.Log10(_peak):+0;-0} dB of full scale.")
                + " If it holds speech, scale the samples to between -1 and 1."
            : _clipped > HeavyClipping * _samples && !passesFullScale ? FormattableString.Invariant(
                $"it is heavily clipped: {100 * _clipped / _samples}% of the samples are at full scale.")
                + " Expect more errors, or record at a lower level."
            : null;
    }
}
