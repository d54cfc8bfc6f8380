using System.Numerics.Tensors;

namespace AsrEngine.Data.Mixing;

/// <summary>
/// Measures and sets levels. They are RMS values in the telephone band, so that rumble and hiss that hardly
/// mask speech do not count towards a signal-to-noise ratio. Sums run in order, to be the same on every processor.
/// </summary>
internal static class Levels
{
    private const double BlockSeconds = 0.020, ActiveRangeDecibels = 25;
    private const float FullScale = 32768, LargestSample = 32767 / FullScale;

    public static double Amplitude(double decibels) => Math.Pow(10, decibels / 20);

    /// <summary>The level of the blocks that are near the loudest, so that pauses do not count.</summary>
    public static double OfSpeech(ReadOnlySpan<float> samples, int rate)
    {
        float[] band = InTelephoneBand(samples, rate);
        int size = Math.Min((int)Math.Round(BlockSeconds * rate), band.Length);
        if (size == 0)
        {
            return 0;
        }

        double[] blocks = [.. Enumerable.Range(0, band.Length / size).Select(i => Rms(band.AsSpan(i * size, size)))];
        double threshold = blocks.Max() * Amplitude(-ActiveRangeDecibels);
        return Math.Sqrt(blocks.Where(level => level >= threshold).Average(level => level * level));
    }

    public static double OfNoise(ReadOnlySpan<float> samples, int rate) => Rms(InTelephoneBand(samples, rate));

    public static double Rms(ReadOnlySpan<float> samples)
    {
        double sum = 0;
        foreach (double sample in samples)
        {
            sum += sample * sample;
        }

        return Math.Sqrt(sum / Math.Max(samples.Length, 1));
    }

    public static void RemoveMean(Span<float> samples)
    {
        double sum = 0;
        foreach (float sample in samples)
        {
            sum += sample;
        }

        TensorPrimitives.Subtract(samples, (float)(sum / Math.Max(samples.Length, 1)), samples);
    }

    public static void Scale(Span<float> samples, double gain) => TensorPrimitives.Multiply(samples, (float)gain, samples);

    public static void Add(Span<float> samples, ReadOnlySpan<float> other, double gain = 1)
    {
        for (int n = 0; n < other.Length; n++)
        {
            samples[n] += (float)(gain * other[n]);
        }
    }

    /// <summary>Scales speech to a level. Silence stays silent.</summary>
    public static void SetSpeechLevel(Span<float> samples, int rate, double level)
    {
        double present = OfSpeech(samples, rate);
        Scale(samples, present > 0 ? level / present : 1);
    }

    /// <summary>Scales the whole signal down if any of it would clip.</summary>
    public static void AvoidClipping(Span<float> samples)
    {
        float peak = samples.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(samples));
        if (peak > LargestSample)
        {
            Scale(samples, LargestSample / peak);
        }
    }

    /// <summary>Rounds to 16 bits, so that audio in memory equals the file that would be written.</summary>
    public static void Quantize(Span<float> samples)
    {
        AvoidClipping(samples);
        Scale(samples, FullScale);
        TensorPrimitives.Round<float>(samples, samples);
        Scale(samples, 1 / FullScale);
    }

    private static float[] InTelephoneBand(ReadOnlySpan<float> samples, int rate) =>
        Butterworth.BandPass(4, 300, 3400, rate).Apply(samples);
}
