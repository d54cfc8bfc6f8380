using System.Numerics.Tensors;
using AsrEngine.Data.Features.Spectra;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Looks for the harmonics of a voice: the depth of the strongest ripple, at any pitch, in the spectrum below 1 kHz.
/// Dividing by the envelope first makes the ripple of noise the same whatever its level and colour.
/// </summary>
/// <remarks>Not thread-safe.</remarks>
internal sealed class Voicing
{
    private const double WindowSeconds = 0.05, StepSeconds = 0.01, LowHertz = 70, HighHertz = 1000, EnvelopeHertz = 350;
    private const double ShortestPeriod = 0.0025, PeriodStep = 0.000125;
    private const int Periods = 100;

    // The depth is averaged along the best track of the pitch, which may drift by so many steps a frame.
    private const int Drift = 2, LeastFrames = 7;
    private const float Smoothing = 0.2f;

    // The depth peaks near the first in noise, and above the second in most words.
    private const float NoisePeak = 0.23f, VoicePeak = 0.45f;

    // Far below the least step of 16-bit audio, and enough to keep digital silence flat.
    private const float Tiny = 1e-9f;

    private readonly FrontEndOptions _options;
    private readonly SpectrumAnalyzer _analyzer;
    private readonly float[] _spectra, _fine, _taper;
    private readonly float[][] _cosines;
    private readonly int _firstBin;

    public Voicing(int rate)
    {
        _options = new() { Rate = rate, WindowSeconds = WindowSeconds, StepSeconds = StepSeconds, PreEmphasis = 0 };
        (_analyzer, _spectra) = (new(_options), new float[_options.SpectrumBins * Columns.Height]);
        double binHertz = (double)rate / _options.FftSize;
        int reach = (int)(EnvelopeHertz / binHertz);
        _firstBin = (int)Math.Ceiling(LowHertz / binHertz);
        _fine = new float[Math.Min((int)(HighHertz / binHertz) + 1, _options.SpectrumBins) - _firstBin];
        _taper = [.. Enumerable.Range(0, reach).Select(i => 1 + MathF.Cos(MathF.PI * i / reach))];
        float[] Cosine(double period) =>
            [.. _fine.Select((_, i) => (float)(2 * Math.Cos(Math.Tau * (_firstBin + i) * binHertz * period) / _fine.Length))];

        _cosines = [.. Enumerable.Range(0, Periods).Select(i => Cosine(ShortestPeriod + i * PeriodStep))];
    }

    /// <summary>The fewest samples that can be judged.</summary>
    public int LeastSamples => _options.WindowSamples + (LeastFrames - 1) * _options.StepSamples;

    /// <summary>The voicing of a stretch of the samples, widened to the least that can be judged.</summary>
    public float Of(ReadOnlySpan<float> samples, int first, int end)
    {
        int last = Math.Min(samples.Length, end + LeastSamples / 2);
        return Of(samples[Math.Max(0, Math.Min(first, last - LeastSamples))..last]);
    }

    /// <summary>From 0 if the samples hold only noise to 1 if they hold a clear voice anywhere.</summary>
    public float Of(ReadOnlySpan<float> samples)
    {
        float peak = NoisePeak;
        Span<float> tracks = stackalloc float[Periods], before = stackalloc float[Periods + 2 * Drift];
        int last = samples.Length - _options.WindowSamples;
        for (int frame = 0, at = 0; peak < VoicePeak && at <= last; frame++, at += _options.StepSamples)
        {
            if (frame % Columns.Height == 0)
            {
                _analyzer.Analyze(samples[at..], _spectra);
            }

            FindFineStructure(frame % Columns.Height);
            for (int period = 0; period < Periods; period++)
            {
                float best = TensorPrimitives.Max(before.Slice(period, 2 * Drift + 1));
                tracks[period] = float.Lerp(best, TensorPrimitives.Dot(_fine, _cosines[period]), Smoothing);
            }

            tracks.CopyTo(before[Drift..]);
            peak = Math.Max(peak, TensorPrimitives.Max(tracks));
        }

        return Math.Min(1, (peak - NoisePeak) / (VoicePeak - NoisePeak));
    }

    // Each bin over the envelope around it, less the mean of those ratios.
    private void FindFineStructure(int column)
    {
        float Magnitude(int bin) => _spectra[bin * Columns.Height + column] + Tiny;

        float total = 0;
        for (int i = 0, bin = _firstBin; i < _fine.Length; i++, bin++)
        {
            (float sum, float weights) = (0, 0);
            int end = Math.Min(bin + _taper.Length, _options.SpectrumBins);
            for (int other = Math.Max(_firstBin, bin - _taper.Length + 1); other < end; other++)
            {
                float weight = _taper[Math.Abs(other - bin)];
                (sum, weights) = (sum + weight * Magnitude(other), weights + weight);
            }

            total += _fine[i] = Magnitude(bin) * weights / sum;
        }

        TensorPrimitives.Subtract(_fine, total / _fine.Length, _fine);
    }
}
