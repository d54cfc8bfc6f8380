using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Training.Tests.Hmms;

public sealed class CorpusCheckTests : IDisposable
{
    private static readonly Lexicon Words =
        new([new("it's", ["a", "b"]), new("US", ["a"]), new("us", ["b"]), new("zoo", ["z"])]);

    private static readonly Utterance[] Faulty =
    [
        Said("good", 50, "<s>", "It\u2019s", "us", "</s>"),
        Said("brief", 5, "it's"),
        Said("empty", 0, "us"),
        Said("endless", 20_000, "us"),
        Said("unlabelled", 50, null),
        Said("odd1", 50, "cat", "dog", "Us"),
        Said("odd2", 50, "dog"),
    ];

    private readonly FeatureCorpus _corpus = new();

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void Every_problem_is_listed_at_once()
    {
        string message = Assert.Throws<InputException>(() => Check(Faulty, skipUnknownWords: false)).Message;

        Assert.Contains("dog (2), Us (1; the lexicon has US and us), cat (1)", message);
        Assert.Contains("or skip their", message);
        Assert.Contains("too little audio for the transcript: brief.", message);
        Assert.Contains("less than a frame: empty.", message);
        Assert.Contains("segments file): endless.", message);
        Assert.Contains("no transcript: unlabelled.", message);
        Assert.Contains("recognised badly: z.", message);
    }

    [Fact]
    public void Skipping_keeps_the_rest_and_warns_of_each_problem()
    {
        Assert.Equal(["good"], Check(Faulty, skipUnknownWords: true));
        Assert.Equal(6, _corpus.Warnings.Count);
    }

    [Fact]
    public void Training_fails_if_everything_is_skipped() =>
        Assert.Contains("no utterance", Assert.Throws<InputException>(() => Check(Faulty[1..], skipUnknownWords: true)).Message);

    private static Utterance Said(string id, int frames, params string[]? words) =>
        FeatureCorpus.Utterance(id, new(2, frames), words);

    private IEnumerable<string> Check(Utterance[] utterances, bool skipUnknownWords) =>
        CorpusCheck.Usable(_corpus.Set(utterances, 2), Words, 3, skipUnknownWords).Corpus.Select(utterance => utterance.Id);
}
