using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Compensation.Tests.FeatureSpace;

/// <summary>
/// Audio of two hummed words, each a gliding chord, with or without noise. A seed gives the same speech either way.
/// </summary>
internal static class Hums
{
    public const int Rate = 8000;

    public static Utterance[] Corpus(int firstSeed, int count, double noise) =>
        [.. Enumerable.Range(firstSeed, count).Select(seed => Say(seed, noise))];

    public static float[] Samples(int seed, double noise, out string[] words)
    {
        Random random = new(seed), hiss = new(-seed - 1000);
        words = random.GetItems(["rise", "fall"], 1 + seed % 2);
        List<double> samples = [.. new double[Rate / 4]];
        foreach (string word in words)
        {
            int length = random.Next(2000, 2800);
            double pitch = 400 + 60 * random.NextDouble(), glide = word == "rise" ? 0.4 : -0.25;
            double Chord(int n) =>
                Enumerable.Range(1, 4).Sum(partial => Math.Sin(Math.Tau * partial * pitch * n / Rate * (1 + glide * n / length)));
            samples.AddRange(Enumerable.Range(0, length).Select(n => 0.03 * Math.Sin(Math.PI * n / length) * Chord(n)));
            samples.AddRange(new double[Rate / 4]);
        }

        return [.. samples.Select(sample => (float)(sample + 1e-4 * random.Normal() + noise * hiss.Normal()))];
    }

    private static Utterance Say(int seed, double noise) =>
        new($"u{seed:D3}", new Waveform(Samples(seed, noise, out string[] words), Rate)) { Words = words };
}
