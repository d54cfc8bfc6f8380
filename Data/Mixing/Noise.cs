using System.Collections.Concurrent;
using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Mixing;

/// <summary>Which part of a noise is used. With a half each, training and test never hear the same sound.</summary>
public enum NoisePart
{
    /// <summary>All of it.</summary>
    Whole,

    /// <summary>The first half.</summary>
    FirstHalf,

    /// <summary>The second half.</summary>
    SecondHalf,
}

/// <summary>A recorded or generated noise. It is loaded once for each rate, when first needed. Thread-safe.</summary>
internal sealed record Noise
{
    // A recording may hold digital silence, which no gain can bring to an SNR.
    private const int AttemptsToMissSilence = 100;

    private readonly ConcurrentDictionary<int, Lazy<float[]>> _byRate = [];
    private readonly Func<int, float[]> _load;

    /// <param name="name">For labels and messages.</param>
    /// <param name="recipe">How it is made from its files. The two together decide its samples.</param>
    /// <param name="files">The recordings that it is made from.</param>
    /// <param name="load">Makes it at a rate.</param>
    public Noise(string name, string recipe, IReadOnlyList<string> files, Func<int, float[]> load) =>
        (Name, Recipe, Files, _load) = (name, recipe, files, load);

    public string Name { get; }

    public string Recipe { get; }

    public IReadOnlyList<string> Files { get; }

    public NoisePart Part { get; init; }

    /// <summary>Whether the user named the part. Only then may training and test share it.</summary>
    public bool IsPartAskedFor { get; init; }

    /// <summary>An audio file or, where there is no such file, a generated noise by name.</summary>
    public static Noise Parse(string text, string folder = "")
    {
        string path = Path.Combine(folder, text);
        if (File.Exists(path))
        {
            AudioFile.Open(path).Dispose();
            return Recorded(path);
        }

        return GeneratedNoise.Find(text) is null
            ? throw new InputException(path, $"no such noise. Give {NoiseFinder.Choices}.")
            : Generated(text);
    }

    public static Noise Recorded(string path) =>
        new(Path.GetFileNameWithoutExtension(path), "recorded", [path], rate =>
            Resampler.Convert(AudioFile.Read(path), rate).Samples.ToArray());

    public static Noise Generated(string name) =>
        new(name.Replace(':', '-'), name, [], GeneratedNoise.Find(name) ?? throw new ArgumentException($"No noise '{name}'."));

    /// <summary>Adds a stretch that starts at a random place and wraps around, scaled to <paramref name="level"/>.</summary>
    public void AddTo(Span<float> samples, int rate, double level, SeededRandom random)
    {
        ReadOnlySpan<float> source = At(rate);
        float[] stretch = new float[samples.Length];
        for (int attempt = 0; attempt < AttemptsToMissSilence && !source.IsEmpty; attempt++)
        {
            for (int filled = 0, start = random.Below(source.Length); filled < stretch.Length; start = 0)
            {
                int count = Math.Min(source.Length - start, stretch.Length - filled);
                source.Slice(start, count).CopyTo(stretch.AsSpan(filled));
                filled += count;
            }

            double present = Levels.OfNoise(stretch, rate);
            if (stretch.AsSpan().ContainsAnyExcept(stretch[0]) && present > 0)
            {
                Levels.Add(samples, stretch, level / present);
                return;
            }
        }

        throw new InputException(
            Files is [var only] ? only : Name,
            Part == NoisePart.Whole
                ? "this noise is empty or silent, so it cannot be set to an SNR. Use another."
                : "the half of this noise that is used is silent, so it cannot be set to an SNR. Use another, or both halves.");
    }

    /// <summary>The samples of its part.</summary>
    public ReadOnlySpan<float> At(int rate)
    {
        float[] whole = _byRate.GetOrAdd(rate, _ => new(() =>
        {
            float[] samples = _load(rate);
            Levels.RemoveMean(samples);
            return samples;
        })).Value;
        return Part switch
        {
            NoisePart.FirstHalf => whole.AsSpan(0, whole.Length / 2),
            NoisePart.SecondHalf => whole.AsSpan(whole.Length / 2),
            _ => whole,
        };
    }
}
