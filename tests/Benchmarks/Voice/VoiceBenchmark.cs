using System.Globalization;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>A task with no training speech. Its arguments are MODEL, dev or test, and then options with a value each.</summary>
internal abstract class VoiceBenchmark : Benchmark
{
    private Dictionary<string, string> _options = [];

    public override string Usage =>
        $"MODEL dev|test [--lexicon FILE] [--method CHAIN] {string.Join(' ', OwnOptions.Select(each => $"[{each}]"))}: {Purpose}";

    protected abstract string[] OwnOptions { get; }

    protected abstract string Purpose { get; }

    /// <summary>dev or test.</summary>
    protected string Part { get; private set; } = "";

    public override void Run(string[] args)
    {
        bool IsOption(string[] pair) =>
            pair.Length == 2 && pair[0].StartsWith('-') && Usage.Contains($"[{pair[0]} ", StringComparison.Ordinal);
        if (args is not [var model, "dev" or "test", .. var rest] || !rest.Chunk(2).All(IsOption))
        {
            throw new ArgumentException($"Usage: {Name} {Usage}");
        }

        (Part, _options) = (args[1], rest.Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]));
        Run(SpeechModel.Load(model), new() { LexiconPath = Text("--lexicon"), Method = Text("--method"), Threads = 1 });
    }

    protected abstract void Run(SpeechModel model, RecognizerOptions options);

    protected static string CorpusPath(params string[] parts) => Path.Combine([Outside.Corpora(), .. parts]);

    protected static Utterance Recording(string path) =>
        new(Path.GetFileName(path), new AudioSource(path, () => AudioFile.Open(path)));

    protected string? Text(string option) => _options.GetValueOrDefault(option);

    protected double? Number(string option) => Text(option) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : null;

    /// <summary>In order of name, the first file, the third and so on are for development, and the others for testing.</summary>
    protected IEnumerable<string> FilesOfPart(string folder) => Directory.GetFiles(folder).Order(StringComparer.Ordinal)
        .Where((_, i) => i % 2 == (Part == "dev" ? 0 : 1))
        .Take((int)(Number("--limit") ?? int.MaxValue));
}
