using System.Collections.Concurrent;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Benchmark.Demo;

namespace AsrEngine.Recognizer.Tests.Api;

/// <summary>A little synthetic speech, and small models trained on it, which all tests share.</summary>
internal static class SpokenDigits
{
    public const int Rate = 8000;

    private static readonly ConcurrentDictionary<string, Lazy<SpeechModel>> Models = [];

    public static Corpus Speech { get; } = DemoCorpus.Open(seed: 1).Find("dev-clean").Corpus;

    public static TrainingOptions Small { get; } = new() { Hmms = new() { Gaussians = 1, States = 12 }, Threads = 1 };

    /// <summary>Three strings of one speaker, each of several words.</summary>
    public static Utterance[] Strings { get; } = [.. Speech.Where(utterance => utterance.Words.Count is >= 2 and <= 5).Take(3)];

    public static SpeechModel Model(string chain = "vts") => Models.GetOrAdd(chain, _ => new(() =>
    {
        bool isStereo = chain.Contains("splice", StringComparison.Ordinal) || chain.Contains("ssm", StringComparison.Ordinal);
        Corpus noisy = isStereo ? new Mixer(Speech, [new(Noise.Generated("pink"), Snr: 35)], seed: 1).Mixed : null;
        return SpeechTrainer.Train(Speech, Small with { Method = chain, Noisy = noisy });
    })).Value;

    public static string Text(this Utterance utterance) => string.Join(' ', utterance.Words);

    public static Waveform Audio(this Utterance utterance)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        return audio.ReadToEnd();
    }

    /// <summary>The strings with a pause after each, in pink noise.</summary>
    public static float[] Stream(IEnumerable<Utterance> strings, double snr = 40, double pauseSeconds = 1) => InNoise(
        [.. strings.SelectMany(each => each.Audio().Samples.ToArray().Concat(new float[(int)(pauseSeconds * Rate)]))], snr);

    public static float[] InNoise(float[] samples, double snr, string noise = "pink")
    {
        Noises.GetOrAdd(noise, Noise.Generated).AddTo(samples, Rate, Levels.Amplitude(-30 - snr), new(1));
        return samples;
    }

    public static byte[] Wav(float[] samples, int rate = Rate)
    {
        using MemoryStream bytes = new();
        WavFile.Write(bytes, new Waveform(samples, rate));
        return bytes.ToArray();
    }

    private static ConcurrentDictionary<string, Noise> Noises { get; } = [];
}
