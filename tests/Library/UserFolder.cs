using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Library.Tests;

/// <summary>A working directory with the files that the manual's samples name. Its language has three tones for words.</summary>
[Collection("The process has one working directory")]
public abstract class UserFolder : IDisposable
{
    protected const string Call = "low high middle";

    private const int Rate = 8000;

    private static readonly string[] Vocabulary = ["low", "middle", "high"];

    private static readonly Lazy<SpeechModel> Trained = new(() => SpeechTrainer.Train(
        CorpusReader.Read("data/train"), new() { Method = "none", Hmms = new() { Gaussians = 1 }, Threads = 1 }));

    private readonly TempFolder _folder = new();
    private readonly string _before = Environment.CurrentDirectory;

    protected UserFolder()
    {
        Environment.CurrentDirectory = _folder.Root;
        foreach (int i in Enumerable.Range(10, 21))
        {
            string name = $"data/{(i < 28 ? "train" : "test")}/u{i}";
            string sentence = string.Join(' ', new Random(i).GetItems(Vocabulary, 2 + i % 2));
            WavFile.Write($"{name}.wav", Say(sentence, i));
            File.WriteAllText($"{name}.txt", sentence);
        }

        WavFile.Write("call.wav", Say(Call, seed: 1));
        Trained.Value.Save("model.asr");
    }

    public void Dispose()
    {
        Environment.CurrentDirectory = _before;
        _folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static Waveform Say(string sentence, int seed, double noise = 0.005)
    {
        Random random = new(seed);
        IEnumerable<double> pause = Enumerable.Repeat(0.0, Rate / 4);
        IEnumerable<double> Tone(string word) => Enumerable.Range(0, Rate / 5).Select(i => (double)i / Rate)
            .Select(t => 0.3 * Math.Sin(Math.Tau * (400 + 900 * Array.IndexOf(Vocabulary, word) + 800 * t) * t));
        IEnumerable<double> samples =
            pause.Concat(sentence.Split(' ', StringSplitOptions.RemoveEmptyEntries).SelectMany(word => Tone(word).Concat(pause)));
        return new(samples.Select(sample => (float)(sample + noise * (2 * random.NextDouble() - 1))).ToArray(), Rate);
    }

    /// <summary>The mean square of the difference.</summary>
    protected static double Distortion(Waveform a, Waveform b) =>
        a.Samples.ToArray().Zip(b.Samples.ToArray(), (x, y) => (double)(x - y) * (x - y)).Average();

    protected static string Printed(Action sample)
    {
        TextWriter before = Console.Out;
        using StringWriter output = new() { NewLine = "\n" };
        Console.SetOut(output);
        try
        {
            sample();
            return output.ToString();
        }
        finally
        {
            Console.SetOut(before);
        }
    }
}
