using System.Globalization;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>One recording of one word.</summary>
internal sealed record Take(string Speaker, string Word, Waveform Audio);

/// <summary>Makes connected speech by joining isolated words of one speaker.</summary>
internal sealed class DigitStrings
{
    private const int MostWords = 7;
    private const double SpeechDecibels = -30, FloorDecibels = -75;
    private const double FadeSeconds = 0.005, LongestGapSeconds = 0.150, MarginSeconds = 0.300;

    private readonly List<Join> _joins = [];
    private readonly Corpus _corpus;

    private DigitStrings(string part, IEnumerable<Take> takes, int uses, int seed)
    {
        List<Utterance> strings = [];
        foreach (var speaker in takes.Select(Prepared).GroupBy(take => take.Speaker))
        {
            SeededRandom random = new(seed, part, speaker.Key);
            Take[] queue = [.. Enumerable.Range(0, uses).SelectMany(_ => random.Shuffled(speaker))];
            for (int next = 0, number = 1; next < queue.Length; number++)
            {
                Take[] words = queue[next..Math.Min(next + 1 + random.Below(MostWords), queue.Length)];
                string id = string.Create(CultureInfo.InvariantCulture, $"{speaker.Key}-{part}-{number:000}");
                strings.Add(Joined(id, words, random));
                next += words.Length;
            }
        }

        _corpus = new($"{part}-clean", strings);
    }

    /// <summary>The set PART-clean, which uses each take <paramref name="uses"/> times.</summary>
    public static SpeechSet Set(string part, Func<IEnumerable<Take>> takes, string takesDigest, int uses, int seed)
    {
        Lazy<DigitStrings> strings = new(() => new(part, takes(), uses, seed));
        string key = Fingerprint.Of(takesDigest, part, seed.ToString(CultureInfo.InvariantCulture));
        return new($"{part}-clean", () => strings.Value._corpus, () => key) { Joins = () => strings.Value._joins };
    }

    private static Take Prepared(Take take)
    {
        float[] samples = take.Audio.Samples.ToArray();
        Levels.RemoveMean(samples);
        Levels.SetSpeechLevel(samples, take.Audio.Rate, Levels.Amplitude(SpeechDecibels));
        int fade = Math.Min((int)(FadeSeconds * take.Audio.Rate), samples.Length / 2);
        for (int n = 0; n < fade; n++)
        {
            samples[n] *= (float)n / fade;
            samples[^(n + 1)] *= (float)n / fade;
        }

        return take with { Audio = take.Audio with { Samples = samples } };
    }

    private Utterance Joined(string id, Take[] words, SeededRandom random)
    {
        int rate = words[0].Audio.Rate, margin = (int)Math.Round(MarginSeconds * rate), end = margin;
        int[] starts = new int[words.Length];
        foreach (var (i, word) in words.Index())
        {
            starts[i] = i == 0 ? end : end + random.Below((int)Math.Round(LongestGapSeconds * rate) + 1);
            end = starts[i] + word.Audio.Samples.Length;
            _joins.Add(new(id, word.Word, (double)starts[i] / rate, word.Audio.Seconds));
        }

        float[] samples = random.WhiteNoise(end + margin, Levels.Amplitude(FloorDecibels));
        foreach (var (word, start) in words.Zip(starts))
        {
            Levels.Add(samples.AsSpan(start), word.Audio.Samples.Span);
        }

        Levels.Quantize(samples);
        return new(id, new Waveform(samples, rate)) { Speaker = words[0].Speaker, Words = [.. words.Select(word => word.Word)] };
    }
}
