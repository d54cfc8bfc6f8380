using System.Numerics;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Audio;

/// <summary>
/// Changes the rate of a stream with a polyphase windowed-sinc filter. Output n lies at exactly input time n from / to,
/// so there is no delay and no drift, and the result does not depend on how the input is cut up.
/// </summary>
/// <remarks>What <see cref="Push"/> and <see cref="Flush"/> return is valid until the next call.</remarks>
internal sealed class Resampler
{
    // The filter spans this many samples of the lower rate on each side, and halves the amplitude at this share of the band.
    private const int HalfSpan = 56;
    private const float Cutoff = 0.975f;

    // The window exp(beta (sqrt(1 - x^2) - 1)) is close to Kaiser's. This beta leaves aliases near -100 dB.
    private const float Beta = 10;

    // Rates with no large common factor would need a filter for every output of a second. Those are interpolated.
    private const int MostPhases = 640;

    private readonly long _step, _period;
    private readonly int _phases, _taps;
    private readonly float[] _filters = [];
    private readonly List<float> _input = [], _output = [];
    private long _dropped, _received, _written;

    public Resampler(int fromRate, int toRate)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(fromRate);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(toRate);
        int common = (int)BigInteger.GreatestCommonDivisor(fromRate, toRate);
        (_step, _period) = (fromRate / common, toRate / common);
        if (fromRate != toRate)
        {
            float band = Math.Min(1f, (float)toRate / fromRate);
            int unit = 2 * Vector<float>.Count;
            _taps = ((int)(2 * HalfSpan / band) + 2 + unit) / unit * unit;
            _phases = (int)Math.Min(_period, Math.Ceiling(MostPhases * band));
            _filters = DesignFilters(band);
            CollectionsMarshal.SetCount(_input, _taps / 2 - 1);
        }
    }

    public static Waveform Convert(Waveform audio, int rate)
    {
        if (audio.Rate == rate)
        {
            return audio;
        }

        Resampler resampler = new(audio.Rate, rate);
        List<float> samples = [];
        samples.AddRange(resampler.Push(audio.Samples.Span));
        samples.AddRange(resampler.Flush());
        return new(samples.ToArray(), rate);
    }

    /// <summary>Takes more input and returns the outputs that it completes.</summary>
    public ReadOnlySpan<float> Push(ReadOnlySpan<float> samples)
    {
        if (_step == _period)
        {
            return samples;
        }

        _received += samples.Length;
        _input.AddRange(samples);
        return Filter();
    }

    /// <summary>Ends the stream. The outputs then number inputs x to / from, rounded up.</summary>
    public ReadOnlySpan<float> Flush()
    {
        _input.AddRange(new float[_taps / 2]);
        return Filter();
    }

    private ReadOnlySpan<float> Filter()
    {
        _output.Clear();
        ReadOnlySpan<float> input = CollectionsMarshal.AsSpan(_input);
        (long whole, long fraction) = Math.DivRem(_written * _step, _period);
        (long wholeStep, long fractionStep) = Math.DivRem(_step, _period);
        while (whole < _received && whole - _dropped + _taps <= input.Length)
        {
            _output.Add(Interpolate(input.Slice((int)(whole - _dropped), _taps), fraction));
            (whole, fraction) = (whole + wholeStep, fraction + fractionStep);
            if (fraction >= _period)
            {
                (whole, fraction) = (whole + 1, fraction - _period);
            }
        }

        int spent = (int)Math.Min(whole - _dropped, input.Length);
        _input.RemoveRange(0, spent);
        (_dropped, _written) = (_dropped + spent, _written + _output.Count);
        return CollectionsMarshal.AsSpan(_output);
    }

    private float Interpolate(ReadOnlySpan<float> window, long fraction)
    {
        if (_phases == _period)
        {
            return Dot(window, (int)fraction);
        }

        (long phase, long beyond) = Math.DivRem(fraction * _phases, _period);
        return float.Lerp(Dot(window, (int)phase), Dot(window, (int)phase + 1), (float)beyond / _period);
    }

    // TensorPrimitives.Dot sums in an order that follows the address, which would make the result follow the chunking.
    private float Dot(ReadOnlySpan<float> window, int phase)
    {
        var samples = MemoryMarshal.Cast<float, Vector<float>>(window);
        var filter = MemoryMarshal.Cast<float, Vector<float>>(_filters.AsSpan(phase * _taps, _taps));
        Vector<float> even = default, odd = default;
        for (int i = 1; i < samples.Length; i += 2)
        {
            even = Vector.MultiplyAddEstimate(samples[i - 1], filter[i - 1], even);
            odd = Vector.MultiplyAddEstimate(samples[i], filter[i], odd);
        }

        return Vector.Sum(even + odd);
    }

    /// <summary>A row of taps for each fractional delay from 0 to 1, both included.</summary>
    private float[] DesignFilters(float band)
    {
        float[] filters = new float[(_phases + 1) * _taps];
        Vector<float> one = Vector<float>.One;
        for (int phase = 0; phase <= _phases; phase++)
        {
            for (int tap = 0; tap < _taps; tap += Vector<float>.Count)
            {
                Vector<float> time = Vector<float>.Indices + new Vector<float>(tap - (_taps / 2 - 1))
                    - new Vector<float>((float)phase / _phases);
                Vector<float> angle = Vector.Max(Vector.Abs(time) * (MathF.PI * Cutoff * band), new(1e-6f));
                Vector<float> x = time * (band / HalfSpan), inside = Vector.Max(one - x * x, Vector<float>.Zero);
                Vector<float> window = Vector.Exp((Vector.SquareRoot(inside) - one) * Beta);
                (Vector.Sin(angle) / angle * window * (Cutoff * band)).CopyTo(filters, phase * _taps + tap);
            }
        }

        return filters;
    }
}
