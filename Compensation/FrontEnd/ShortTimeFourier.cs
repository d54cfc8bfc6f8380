using System.Numerics;
using AsrEngine.Data.Audio;
using FftFlat;

namespace AsrEngine.Compensation.FrontEnd;

/// <summary>
/// From audio to complex spectra and back. Frames overlap by half under a square-root Hann window, applied before the FFT and
/// again after it, so unchanged spectra give back the very samples. They start at -<see cref="Step"/>.
/// </summary>
/// <remarks>Not thread-safe.</remarks>
internal sealed class ShortTimeFourier
{
    private const double WindowSeconds = 0.032;

    private readonly RealFourierTransform _fft;
    private readonly double[] _window;
    private readonly Waveform _audio;

    public ShortTimeFourier(Waveform audio)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, WindowSeconds * audio.Rate / Math.Sqrt(2)));
        _audio = audio;
        _fft = new(size);
        _window = [.. Enumerable.Range(0, size).Select(i => Math.Sin(Math.PI * i / size))];
    }

    /// <summary>In samples.</summary>
    public int Step => _window.Length / 2;

    public double StepSeconds => (double)Step / _audio.Rate;

    public int Bins => Step + 1;

    public double BinHertz => (double)_audio.Rate / _window.Length;

    /// <summary>The spectrum of the frame that starts at a sample.</summary>
    /// <remarks>The audio is mirrored beyond its ends, since zeros there would pass for a drop in the noise.</remarks>
    public Complex[] Analyze(int start)
    {
        ReadOnlySpan<float> samples = _audio.Samples.Span;
        double[] frame = new double[_window.Length + 2];
        for (int i = 0; i < _window.Length && !samples.IsEmpty; i++)
        {
            int last = samples.Length - 1, mirrored = last - Math.Abs(last - Math.Abs(start + i));
            frame[i] = _window[i] * samples[Math.Max(mirrored, 0)];
        }

        return _fft.Forward(frame).ToArray();
    }

    /// <summary>Adds the frame that starts at a sample to the output. It overwrites the spectrum.</summary>
    public void Synthesize(Complex[] spectrum, int start, Span<float> output)
    {
        ReadOnlySpan<double> frame = _fft.Inverse(spectrum);
        for (int i = Math.Max(0, -start); i < Math.Min(_window.Length, output.Length - start); i++)
        {
            output[start + i] += (float)(_window[i] * frame[i]);
        }
    }
}
