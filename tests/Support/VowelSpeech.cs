using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Tests.Support;

/// <summary>A language of 750 words of four vowels each, spoken by a formant synthesizer whose vocal tract is known.</summary>
internal static class VowelSpeech
{
    public const int Rate = 8000;

    private static readonly Dictionary<char, double[]> Formants = new()
    {
        ['i'] = [280, 2250, 2900],
        ['e'] = [480, 1850, 2500],
        ['a'] = [730, 1250, 2450],
        ['o'] = [520, 850, 2400],
        ['u'] = [310, 900, 2250],
        ['r'] = [480, 1350, 1700],
    };

    public static string[] Words { get; } =
    [
        .. Enumerable.Range(0, 3).Aggregate(
            Formants.Keys.Select(vowel => $"{vowel}"),
            (starts, _) => starts.SelectMany(start => Formants.Keys.Except([start[^1]]).Select(vowel => start + vowel))),
    ];

    public static string Lexicon => string.Concat(Words.Select(word => $"{word} {string.Join(' ', word.ToCharArray())}\n"));

    /// <summary>Utterances of five words and about three seconds, with every formant multiplied by a factor.</summary>
    public static Utterance[] Speaker(string name, double factor, int count, int seed)
    {
        Random random = new(seed);
        return
        [
            .. Enumerable.Range(0, count).Select(i => random.GetItems(Words, 5)).Select((words, i) =>
                new Utterance($"{name}-{i:D2}", Say(words, factor, random)) { Words = words, Speaker = name }),
        ];
    }

    private static Waveform Say(string[] words, double factor, Random random)
    {
        List<float> samples = [];
        double[] formants = [.. Formants[words[0][0]]], last = new double[3], beforeLast = new double[3];
        int period = random.Next(55, 75);
        foreach (char sound in $"  {string.Join(' ', words)}  ")
        {
            double[] target = [.. Formants.GetValueOrDefault(sound, formants).Select(f => f * (1 + 0.02 * random.Normal()))];
            for (int left = random.Next(Rate / 12, Rate / 8); left > 0; left--)
            {
                double x = sound != ' ' && samples.Count % period == 0 ? 0.2 : 0;
                for (int k = 0; k < formants.Length; k++)
                {
                    const double Radius = 0.96;
                    formants[k] += 0.01 * (target[k] - formants[k]);
                    double feedback = 2 * Radius * Math.Cos(Math.Tau * factor * formants[k] / Rate);
                    x = (1 - feedback + Radius * Radius) * x + feedback * last[k] - Radius * Radius * beforeLast[k];
                    (last[k], beforeLast[k]) = (x, last[k]);
                }

                samples.Add((float)(x + 0.001 * (random.NextDouble() - 0.5)));
            }
        }

        return new(samples.ToArray(), Rate);
    }
}
