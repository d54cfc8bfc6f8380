using System.Globalization;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Benchmark.Demo;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>The built-in corpora, with all their sets.</summary>
internal static class BenchmarkCorpus
{
    private const int SpeakersPerHeldOut = 7;

    private static readonly string[] Seen = ["city", "coffee-shop", "rain", "wind"], Unseen = ["train", "waves", "boat", "storm"];
    private static readonly string[] Generated = ["pink", "swell", "bursts"];
    private static readonly string[] DigitWords =
        ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

    public static IReadOnlyList<string> Names { get; } = ["commands", "read", "digits", "an4", "demo"];

    public static IEnumerable<string> NoiseNames => [.. Seen, .. Unseen];

    /// <summary>The noises of set A, whose first halves training hears.</summary>
    public static IEnumerable<string> SeenNoiseNames => Seen;

    public static SetCollection Open(string name, CorpusStore store, int seed)
    {
        StoredCorpus Speech(CorpusSource source) => store.Get(source, CorpusSource.Noises)[0];
        Protocol Aurora() => new(
            [.. Seen.Select(noise => Recording(noise, store))],
            [.. Unseen.Select(noise => Recording(noise, store))],
            [.. Generated.Select(Noise.Generated)],
            seed);

        return name switch
        {
            "commands" => FieldTasks.Commands(store, seed),
            "read" => FieldTasks.Read(store, seed),
            "digits" => Digits(Speech(CorpusSource.Fsdd), Aurora(), seed),
            "an4" => An4(Speech(CorpusSource.An4), Aurora()),
            _ => DemoCorpus.Open(seed),
        };
    }

    public static Noise Recording(string name, CorpusStore store) =>
        Noise.Recorded(Path.Combine(store.Get(CorpusSource.Noises)[0].Folder, $"{name}.ogg"));

    private static SetCollection Digits(StoredCorpus fsdd, Protocol protocol, int seed)
    {
        SpeechSet Strings(string part, int firstTake, int lastTake, int uses) =>
            DigitStrings.Set(part, () => FsddTakes(fsdd.Folder, firstTake, lastTake), fsdd.Digest, uses, seed);

        SpeechSet train = Strings("train", 15, 49, uses: 2);
        return protocol.Sets(train, Strings("dev", 10, 14, uses: 1), Strings("test", 0, 9, uses: 1)) with
        {
            Caveat = "The words are joined, not spoken in one breath. "
                + "Without folds, the same six speakers are in training and test.",
        };
    }

    private static IEnumerable<Take> FsddTakes(string folder, int firstTake, int lastTake)
    {
        foreach (string path in Directory.GetFiles(Path.Combine(folder, "recordings"), "*.wav").Order(StringComparer.Ordinal))
        {
            string[] parts = Path.GetFileNameWithoutExtension(path).Split('_');
            if (parts is not [[>= '0' and <= '9' and var digit], var speaker, var number]
                || !int.TryParse(number, CultureInfo.InvariantCulture, out int take))
            {
                throw new InputException(path, "is not named digit_speaker_take.wav. Remove it.");
            }

            if (take >= firstTake && take <= lastTake)
            {
                yield return new(speaker, DigitWords[digit - '0'], Resampler.Convert(AudioFile.Read(path), 8000));
            }
        }
    }

    /// <summary>The official lists. Every seventh training speaker is also in dev-*, and is left out of train-nodev-*.</summary>
    private static SetCollection An4(StoredCorpus an4, Protocol protocol)
    {
        SpeechSet Official(string part) =>
            new($"{part}-clean", () => An4List(an4.Folder, part), () => Fingerprint.Of(an4.Digest, part));

        SpeechSet train = Official("train");
        Func<Utterance, bool> isHeldOut = train.EveryNthSpeaker(SpeakersPerHeldOut, first: SpeakersPerHeldOut / 2);
        SpeechSet development = train.Part("dev-clean", "held out", isHeldOut);
        return protocol.Sets(train, development, Official("test")).AlsoWithout(isHeldOut) with
        {
            Lexicon = Path.Combine(an4.Folder, "etc", "an4.dic"),
        };
    }

    private static Corpus An4List(string folder, string part)
    {
        string list = Path.Combine(folder, "etc", $"an4_{part}");
        return new($"{part}-clean", TextFile.Lines($"{list}.fileids").Zip(TextFile.Lines($"{list}.transcription"), (file, text) =>
        {
            string path = Path.Combine(folder, "wav", $"{file.Text}.wav");
            return new Utterance(Path.GetFileName(file.Text), new AudioSource(path, () => AudioFile.Open(path)))
            {
                Speaker = Path.GetFileName(Path.GetDirectoryName(file.Text)),
                Words = [.. text.Fields()[..^1].Where(word => word is not ("<s>" or "</s>"))],
            };
        }));
    }
}
