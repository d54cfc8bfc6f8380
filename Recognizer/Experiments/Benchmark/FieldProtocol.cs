using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>The conditions of the field tasks. The test shares no talker, clip, home or stretch of noise with the rest.</summary>
internal sealed class FieldProtocol(CorpusStore store, int seed)
{
    private static readonly double?[] Snrs = [15, 10, 5];
    private static readonly string[] TrainingHomes = ["College House", "Colonial House", "Old Home"];
    private static readonly string[] TestHomes = ["Arroyo House", "Ranch House"];

    public static IEnumerable<CorpusSource> Sources =>
        [CorpusSource.Noises, CorpusSource.TrainClean5, CorpusSource.TestClean, CorpusSource.Events, CorpusSource.Rooms];

    /// <summary>All the sets that are made from clean speech for training, development and test.</summary>
    public SetCollection Sets(SpeechSet train, SpeechSet development, SpeechSet test)
    {
        Noise[] seen = Ambient(BenchmarkCorpus.SeenNoiseNames, NoisePart.FirstHalf);
        Noise[] all = Ambient(BenchmarkCorpus.NoiseNames, NoisePart.SecondHalf);
        var (babble, events, rooms) = (Talkers(CorpusSource.TrainClean5, 0), Events("123"), Rooms(TrainingHomes.Contains));
        var forTraining = Conditions(seen, babble, events, rooms);
        var forDevelopment = Conditions(
            seen,
            Talkers(CorpusSource.TrainClean5, Babble.Talkers),
            Events("4"),
            Rooms(home => !TrainingHomes.Contains(home) && !TestHomes.Contains(home)));
        var forTest = Conditions(all, Talkers(CorpusSource.TestClean, 0), Events("5"), Rooms(TestHomes.Contains));
        return new(
        [
            train,
            MultiStyle("train-multi", train, forTraining.Values),
            development,
            .. forDevelopment.Select(each => development.Mixed($"dev-{each.Key}", each.Value, seed)),
            MultiStyle("dev-multi", development, forDevelopment.Values),
            test,
            .. forTest.Select(each => test.Mixed($"test-{each.Key}", each.Value, seed)),
        ])
        {
            ForTraining = new([.. seen, babble, .. events], rooms),
        };
    }

    private static OrderedDictionary<string, Condition[]> Conditions(
        Noise[] ambient, Noise babble, Noise[] events, Room[] rooms) => new()
        {
            ["ambient"] = Condition.Combinations(ambient, Snrs),
            ["babble"] = Condition.Combinations([babble], Snrs),
            ["events"] = Condition.Combinations(events, Snrs),
            ["room"] = Condition.Combinations([], [], rooms: rooms),
            ["room-ambient"] = Condition.Combinations(ambient, Snrs, rooms: rooms),
        };

    /// <summary>A sixth is clean, and a sixth is in each kind of condition, however many conditions that kind has.</summary>
    private SpeechSet MultiStyle(string name, SpeechSet clean, IEnumerable<Condition[]> kinds)
    {
        int longest = kinds.Max(kind => kind.Length);
        IEnumerable<Condition> Repeated(Condition[] kind) => Enumerable.Range(0, longest).Select(i => kind[i % kind.Length]);
        return clean.Mixed(name, [.. kinds.Prepend([new()]).SelectMany(Repeated)], seed);
    }

    private Noise[] Ambient(IEnumerable<string> names, NoisePart half) =>
        [.. names.Select(name => BenchmarkCorpus.Recording(name, store) with { Part = half })];

    private Noise Talkers(CorpusSource part, int first) =>
        Babble.Of("babble", new LibriSpeech(store.Get(part)[0]).Readers(first..(first + Babble.Talkers)));

    /// <summary>A clip's name starts with its fold, and a class's folder is named as in "001 - Dog bark".</summary>
    private Noise[] Events(string folds) =>
    [
        .. store.Get(CorpusSource.Events)[0].Files.Where(clip => folds.Contains(Path.GetFileName(clip)[0])).GroupBy(FolderName)
            .Select(kind => EventNoise.Of(kind.Key.Split(" - ")[^1].Replace(' ', '-').ToLowerInvariant(), [.. kind])),
    ];

    private Room[] Rooms(Func<string, bool> isHome) =>
        [.. store.Get(CorpusSource.Rooms)[0].Files.Where(path => isHome(FolderName(path))).Select(Room.Trimmed)];

    private static string FolderName(string path) => Path.GetFileName(Path.GetDirectoryName(path))!;
}
