using System.Numerics;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using FftFlat;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>
/// Spectral subtraction from audio to audio. Frames overlap by half under a square-root Hann window, applied before the FFT
/// and again after it, so gains of 1 give back the very samples. The phase is the noisy one.
/// </summary>
public sealed class Enhancer
{
    private const double WindowSeconds = 0.032;

    // Twice what recognition allows: a listener minds a held vowel that fades more than noise that is followed late.
    private const double LongestSoundSeconds = 1.5;

    private readonly RealFourierTransform _fft;
    private readonly double[] _window;
    private readonly ReadOnlyMemory<float> _samples;
    private readonly int _step;

    private Enhancer(Waveform noisy)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, WindowSeconds * noisy.Rate / Math.Sqrt(2)));
        (_fft, _samples, _step) = (new(size), noisy.Samples, size / 2);
        _window = [.. Enumerable.Range(0, size).Select(i => Math.Sin(Math.PI * i / size))];
    }

    /// <summary>Settings that suit a listener.</summary>
    public static SubtractionOptions Defaults { get; } = new(Over: 1.5, Floor: 0.15, SpectrumKind.Power);

    /// <summary>Takes steady noise out of a recording, and keeps its rate and length. Safe on many threads at once.</summary>
    /// <exception cref="AsrException">An option or the rate is out of range, or a sample is not a finite number.</exception>
    public static Waveform Enhance(Waveform noisy, SubtractionOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= Defaults;
        if (options is not { Over: >= 0 and <= 10, Floor: >= 0 and <= 1 })
        {
            throw new AsrException("The option 'over' must be from 0 to 10, and 'floor' from 0 to 1.");
        }

        Enhancer enhancer = new(noisy.Checked());
        int step = enhancer._step;
        Subtractor subtractor = new(step + 1, new(step + 1, (double)step / noisy.Rate, LongestSoundSeconds), options);
        float[] cleaned = new float[noisy.Samples.Length], level = new float[step + 1];
        Complex[] current = enhancer.Analyze(-step), previous = current;
        for (int start = -step; start < cleaned.Length; start += step)
        {
            cancellation.ThrowIfCancellationRequested();
            Complex[] next = enhancer.Analyze(start + step);
            for (int bin = 0; bin < level.Length; bin++)
            {
                level[bin] = (float)(previous[bin].Magnitude + 2 * current[bin].Magnitude + next[bin].Magnitude) / 4;
            }

            enhancer.Synthesize(current, subtractor.Next(level), start, cleaned);
            (previous, current) = (current, next);
        }

        return new(cleaned, noisy.Rate);
    }

    // The audio is mirrored beyond its ends, since zeros there would pass for a drop in the noise.
    private Complex[] Analyze(int start)
    {
        ReadOnlySpan<float> samples = _samples.Span;
        double[] frame = new double[_window.Length + 2];
        for (int i = 0; i < _window.Length && !samples.IsEmpty; i++)
        {
            int last = samples.Length - 1, mirrored = last - Math.Abs(last - Math.Abs(start + i));
            frame[i] = _window[i] * samples[Math.Max(mirrored, 0)];
        }

        return _fft.Forward(frame).ToArray();
    }

    private void Synthesize(Complex[] spectrum, ReadOnlySpan<float> gains, int start, Span<float> output)
    {
        Complex[] scaled = new Complex[spectrum.Length];
        for (int bin = 0; bin < scaled.Length; bin++)
        {
            scaled[bin] = spectrum[bin] * gains[bin];
        }

        ReadOnlySpan<double> frame = _fft.Inverse(scaled);
        for (int i = Math.Max(0, -start); i < Math.Min(_window.Length, output.Length - start); i++)
        {
            output[start + i] += (float)(_window[i] * frame[i]);
        }
    }
}
