using System.Numerics;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>Spectral subtraction from audio to audio. The phase is the noisy one, and gains of 1 change nothing.</summary>
public static class Enhancer
{
    // Twice what recognition allows: a listener minds a held vowel that fades more than noise that is followed late.
    private const double LongestSoundSeconds = 1.5;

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

        ShortTimeFourier transform = new(noisy.Checked());
        int step = transform.Step, bins = transform.Bins;
        Subtractor subtractor = new(bins, new(bins, transform.StepSeconds, LongestSoundSeconds), options);
        float[] cleaned = new float[noisy.Samples.Length], level = new float[bins];
        Complex[] current = transform.Analyze(-step), previous = current, scaled = new Complex[bins];
        for (int start = -step; start < cleaned.Length; start += step)
        {
            cancellation.ThrowIfCancellationRequested();
            Complex[] next = transform.Analyze(start + step);
            for (int bin = 0; bin < bins; bin++)
            {
                level[bin] = (float)(previous[bin].Magnitude + 2 * current[bin].Magnitude + next[bin].Magnitude) / 4;
            }

            ReadOnlySpan<float> gains = subtractor.Next(level);
            for (int bin = 0; bin < bins; bin++)
            {
                scaled[bin] = current[bin] * gains[bin];
            }

            transform.Synthesize(scaled, start, cleaned);
            (previous, current) = (current, next);
        }

        return new(cleaned, noisy.Rate);
    }
}
