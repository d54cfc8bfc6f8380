using AsrEngine.Data.Audio;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>A language of three tones, easy enough that any error is the fault of reading the files.</summary>
internal static class ToneWords
{
    public const int Rate = 8000;

    public static string[] Vocabulary { get; } = ["'em", "1st", "Işık"];

    public static string[] Sentence(int number) => new Random(number).GetItems(Vocabulary, 2 + number % 2);

    public static Waveform Say(string[] words, int seed, double noise = 0.003)
    {
        Random random = new(seed);
        IEnumerable<double> pause = Enumerable.Repeat(0.0, Rate / 8);
        IEnumerable<double> Word(string word) => Enumerable.Range(0, Rate / 5).Select(i => (double)i / Rate)
            .Select(t => 0.3 * Math.Sin(Math.Tau * (400 + 900 * Array.IndexOf(Vocabulary, word) + 800 * t) * t));
        IEnumerable<double> samples = pause.Concat(words.SelectMany(word => Word(word).Concat(pause)));
        return new(samples.Select(sample => (float)(sample + noise * random.Normal())).ToArray(), Rate);
    }

    /// <summary>Writes a Kaldi-style folder, and returns what its file "text" holds.</summary>
    public static string Write(TempFolder folder, string name, int count = 16)
    {
        int[] numbers = [.. Enumerable.Range(10, count)];
        Array.ForEach(numbers, i => WavFile.Write(folder[$"{name}/I-{i}.wav"], Say(Sentence(i), i)));
        folder.Write($"{name}/wav.scp", string.Concat(numbers.Select(i => $"I-{i} I-{i}.wav\n")));
        return File.ReadAllText(
            folder.Write($"{name}/text", string.Concat(numbers.Select(i => $"I-{i} {string.Join(' ', Sentence(i))}\n"))));
    }

    public static string Train(string data, string model, params string[] options)
    {
        ToolRun.Succeeding(["train", data, "-o", model, "--gaussians", "1", "--threads", "1", .. options]);
        return model;
    }
}
