using System.Numerics;
using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Files;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>Spectral subtraction from audio to audio. The phase is the noisy one, and gains of 1 change nothing.</summary>
/// <remarks>The noise is tracked afresh wherever it changes, and muted samples come out as silence.</remarks>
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
        List<float> cleaned = new(noisy.Samples.Length);
        foreach (Waveform stretch in Stretches(new("audio", noisy.Checked().Open), options ?? Defaults, cancellation))
        {
            cleaned.AddRange(stretch.Samples.Span);
        }

        return new(cleaned.ToArray(), noisy.Rate);
    }

    /// <summary>The same for a recording of any length, to a 16-bit WAV file. Memory does not grow with it.</summary>
    /// <returns>Whether the level was lowered, so that nothing clips.</returns>
    /// <exception cref="AsrException">An option is out of range, or a file cannot be read or written.</exception>
    public static bool EnhanceToFile(
        Utterance noisy, string path, SubtractionOptions? options = null, CancellationToken cancellation = default)
    {
        AudioSource source = noisy.Source as AudioSource
            ?? throw new InputException(noisy.Source.Origin, "holds features, not audio. Give the recording.");
        using ScratchFile scratch = new(Path.GetTempPath());
        List<ScratchFile.Place<float>> places = [];
        (int rate, float peak) = (0, 0);
        foreach (Waveform stretch in Stretches(source, options ?? Defaults, cancellation))
        {
            places.Add(scratch.Write(stretch.Samples.Span));
            (rate, peak) = (stretch.Rate, Math.Max(peak, stretch.Peak));
        }

        ReadOnlyMemory<float> Fitted(ScratchFile.Place<float> place)
        {
            float[] samples = scratch.Read(place);
            TensorPrimitives.Multiply(samples, peak > 1 ? Waveform.LoweredPeak / peak : 1, samples);
            return samples;
        }

        long length = places.Sum(place => (long)place.Length);
        AtomicFile.Write(path, stream => WavFile.Write(stream, rate, length, places.Select(Fitted)));
        return peak > 1;
    }

    private static IEnumerable<Waveform> Stretches(AudioSource noisy, SubtractionOptions options, CancellationToken cancellation)
    {
        if (options is not { Over: >= 0 and <= 10, Floor: >= 0 and <= 1 })
        {
            throw new AsrException("The option 'over' must be from 0 to 10, and 'floor' from 0 to 1.");
        }

        Subtractor? subtractor = null;
        long start = 0;
        foreach (Excerpt excerpt in Segmenter.Cut(noisy))
        {
            ShortTimeFourier transform = new(excerpt.Audio);
            subtractor = excerpt.HasNewNoise ? null : subtractor;
            subtractor ??= new(transform.Bins, new(transform.Bins, transform.StepSeconds, LongestSoundSeconds), options);
            float[] cleaned = new float[excerpt.Audio.Samples.Length], whole = new float[excerpt.End - start];
            Subtract(transform, subtractor, cleaned, cancellation);
            int done = 0;
            foreach (var (first, length) in excerpt.Times.Parts)
            {
                cleaned.AsSpan(done, length).CopyTo(whole.AsSpan((int)(first - start)));
                done += length;
            }

            start = excerpt.End;
            yield return new(whole, excerpt.Audio.Rate);
        }
    }

    private static void Subtract(
        ShortTimeFourier transform, Subtractor subtractor, float[] cleaned, CancellationToken cancellation)
    {
        int step = transform.Step, bins = transform.Bins;
        float[] level = new float[bins];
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
    }
}
