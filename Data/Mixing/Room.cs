using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Numerics.Tensors;
using AsrEngine.Data.Audio;
using FftFlat;

namespace AsrEngine.Data.Mixing;

/// <summary>Reverberation, from a measured impulse response or from a decay time. Thread-safe.</summary>
/// <remarks>The output keeps the timing, the length and the speech level of the input, so that the two are stereo data.</remarks>
internal sealed class Room
{
    private const double LongestDecay = 10;

    private readonly ConcurrentDictionary<int, Lazy<float[]>> _responses = [];
    private readonly Func<int, float[]> _load;

    private Room(string name, string? path, Func<int, float[]> load) => (Name, Path, _load) = (name, path, load);

    public string Name { get; }

    /// <summary>The measured response, or null for a simulated room.</summary>
    public string? Path { get; }

    /// <summary>Whether the response is cut to the second from 1 ms before its peak, and the output keeps the RMS.</summary>
    public bool IsTrimmed { get; private init; }

    /// <summary>A measured room as the field tasks use it.</summary>
    public static Room Trimmed(string path)
    {
        float[] Load(int rate)
        {
            float[] response = Measured(path, rate);
            int start = Math.Max(TensorPrimitives.IndexOfMaxMagnitude(response) - rate / 1000, 0);
            return response[start..Math.Min(start + rate, response.Length)];
        }

        return new(System.IO.Path.GetFileNameWithoutExtension(path), path, Load) { IsTrimmed = true };
    }

    /// <summary>A room for training. Each seed gives another size, distance and colour, as in homes and offices.</summary>
    public static Room MadeUp(int seed) => new($"room-{seed}", null, rate => MadeUp(rate, new(seed, "room")));

    /// <summary>A file that holds an impulse response, or the seconds that sound takes to decay by 60 dB.</summary>
    public static Room Parse(string text, string folder = "")
    {
        string path = System.IO.Path.Combine(folder, text);
        if (File.Exists(path))
        {
            AudioFile.Open(path).Dispose();
            return new(System.IO.Path.GetFileNameWithoutExtension(path), path, rate => Measured(path, rate));
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds)
            && seconds is > 0 and <= LongestDecay
            ? new(FormattableString.Invariant($"{seconds}s"), null, rate => Simulated(seconds, rate))
            : throw new InputException(path, "no such room. Give impulse responses, or a decay time of up to 10 seconds.");
    }

    public float[] Response(int rate) => _responses.GetOrAdd(rate, _ => new(() => _load(rate))).Value;

    public float[] Apply(ReadOnlySpan<float> samples, int rate)
    {
        float[] response = Response(rate);
        int directSound = TensorPrimitives.IndexOfMaxMagnitude(response);
        float[] output = Convolve(samples, response).AsSpan(directSound, samples.Length).ToArray();
        double Level(ReadOnlySpan<float> signal) => IsTrimmed ? Levels.Rms(signal) : Levels.OfSpeech(signal, rate);
        Levels.Scale(output, Level(output) is > 0 and var present ? Level(samples) / present : 1);
        return output;
    }

    private static float[] Measured(string path, int rate)
    {
        float[] response = Resampler.Convert(AudioFile.Read(path), rate).Samples.ToArray();
        return Levels.Rms(response) > 0 && response.Length <= 3 * LongestDecay * rate
            ? response
            : throw new InputException(path, "an impulse response must not be silent, nor longer than 30 seconds.");
    }

    /// <summary>
    /// Polack's model: the direct sound, then white noise that decays exponentially. By Sabine's law the energy of the
    /// tail grows in step with the decay time. It equals the direct energy at 0.5 s, as about a metre away in a large office.
    /// </summary>
    private static float[] Simulated(double decaySeconds, int rate)
    {
        int gap = rate / 400;
        float[] response = new SeededRandom(0, "room").WhiteNoise(gap + 1 + (int)(decaySeconds * rate));
        for (int n = 0; n < response.Length; n++)
        {
            response[n] *= n < gap ? 0 : (float)Levels.Amplitude(-60 * (n - gap) / (decaySeconds * rate));
        }

        Levels.Scale(response, Math.Sqrt(decaySeconds / 0.5 / response.Length) / Levels.Rms(response));
        response[0] = 1;
        return response;
    }

    /// <summary>Polack's model in three bands, of which the higher die sooner. The tail is cut where it has lost 40 dB.</summary>
    private static float[] MadeUp(int rate, SeededRandom random)
    {
        double decay = random.LogUniform(0.2, 0.9), damping = random.Uniform(0.6, 1);
        int gap = (int)(rate * random.Uniform(0.001, 0.008));
        float[] response = new float[gap + (int)(decay * rate * 2 / 3)];
        foreach (var (low, high) in new[] { (0.0, 600.0), (600, 2500), (2500, rate) })
        {
            float[] band = Butterworth.BandPass(2, low, high, rate).Apply(random.WhiteNoise(response.Length));
            double gain = Levels.Amplitude(3 * random.Normal()), fade = Levels.Amplitude(-60 / (decay * rate));
            for (int n = gap; n < response.Length; n++, gain *= fade)
            {
                response[n] += (float)(gain * band[n]);
            }

            decay *= damping;
        }

        double tailOverDirect = Levels.Amplitude(random.Uniform(-6, 10));
        Levels.Scale(response, tailOverDirect / Math.Sqrt(response.Length) / Levels.Rms(response));
        response[0] = 1;
        return response;
    }

    /// <summary>Overlap-add, in blocks a few times as long as the response.</summary>
    private static float[] Convolve(ReadOnlySpan<float> signal, ReadOnlySpan<float> response)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2 * response.Length, 256));
        int step = size - response.Length + 1;
        RealFourierTransform fft = new(size);
        double[] block = new double[size + 2];
        TensorPrimitives.ConvertChecked<float, double>(response, block);
        Complex[] transfer = fft.Forward(block).ToArray();
        float[] output = new float[signal.Length + size];
        for (int start = 0; start < signal.Length; start += step)
        {
            Array.Clear(block);
            TensorPrimitives.ConvertChecked<float, double>(signal.Slice(start, Math.Min(step, signal.Length - start)), block);
            Span<Complex> spectrum = fft.Forward(block);
            for (int k = 0; k < spectrum.Length; k++)
            {
                spectrum[k] *= transfer[k];
            }

            Span<double> filtered = fft.Inverse(spectrum);
            for (int n = 0; n < size; n++)
            {
                output[start + n] += (float)filtered[n];
            }
        }

        return output;
    }
}
