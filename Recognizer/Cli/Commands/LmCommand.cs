using System.CommandLine;
using System.IO.Compression;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class LmCommand : ToolCommand
{
    private readonly Argument<string> _source = new("DATA")
    {
        Description = "A corpus folder, or a file of transcripts (text, trn or MLF). With --plain, a file of sentences.",
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Write the ARPA model to a file, gzipped if it ends in .gz.",
        HelpName = "FILE",
    };

    private readonly Option<int?> _order = new("--order") { Description = "The longest n-gram. Default: 3.", HelpName = "N" };
    private readonly Option<bool> _plain = new("--plain") { Description = "Files have a sentence on each line, with no ids." };
    private readonly Option<string> _vocabulary = new("--vocabulary")
    {
        Description = "Allow the first word of each line of this file (a word list or a lexicon), even if the text lacks it.",
        HelpName = "FILE",
    };

    private readonly Option<string> _test = new("--test")
    {
        Description = "Log the model's perplexity on other text, of the same kind.",
        HelpName = "DATA",
    };

    public LmCommand()
        : base("lm", "Estimate an n-gram language model, with Kneser-Ney smoothing.") =>
        Takes(_source, _output, _order, _plain, _vocabulary, _test);

    protected override ExitCode Run(Invocation call)
    {
        int order = call.Get(_order) ?? 3;
        if (order is < 1 or > NGramModel.HighestOrder)
        {
            throw new AsrException($"--order must be from 1 to {NGramModel.HighestOrder}.");
        }

        string? output = call.Get(_output);
        call.Claim(output, FileKind.LanguageModel);
        Lexicon vocabulary = Lexicon.OfWholeWords(call.Get(_vocabulary) is { } words
            ? TextFile.Lines(words).Select(line => Lexicon.SplitVariantMark(line.KeyAndValue().Key).Word).Where(IsWord)
            : []);
        List<string[]> sentences = Sentences(call, call.Get(_source), vocabulary);
        Dictionary<string, string> commonest = SpokenWords.CommonestSpellings(sentences.SelectMany(sentence => sentence));
        NGramTrie trie = KneserNey.Estimate(
            sentences.Select(sentence => Array.ConvertAll(sentence, word => vocabulary.Match(word) ?? commonest[word])),
            order,
            vocabulary.Words);
        NGramModel model = new(trie, order);
        call.Log.LogInformation(
            "{Words} words. N-grams of each order: {Counts}.", model.Words.Count, string.Join(", ", model.Counts));
        if (call.Get(_test) is { } test)
        {
            Lexicon known = Lexicon.OfWholeWords(model.Words);
            var result = Perplexity.Of(
                model,
                Sentences(call, test, known).Select(sentence => Array.ConvertAll(sentence, word => known.Match(word) ?? word)));
            call.Log.LogInformation(
                "Perplexity {Perplexity:F2} on {Words} words, leaving out {Unknown} unknown.",
                result.Value, result.Words, result.Unknown);
        }

        if (output is not null && output.EndsWith(".gz", StringComparison.OrdinalIgnoreCase))
        {
            AtomicFile.Write(output, stream =>
            {
                using StreamWriter writer =
                    new(new GZipStream(stream, CompressionLevel.Optimal, leaveOpen: true)) { NewLine = "\n" };
                ArpaFile.Write(writer, trie, order);
            });
        }
        else
        {
            call.WriteResults(output, writer => ArpaFile.Write(writer, trie, order));
        }

        return ExitCode.Done;
    }

    private static bool IsWord(string word) =>
        !Silence.IsWord(word) && !Silence.IsNoiseWord(word) && !word.StartsWith(";;", StringComparison.Ordinal);

    private List<string[]> Sentences(Invocation call, string path, Lexicon vocabulary)
    {
        IEnumerable<IReadOnlyList<string>> written =
            Directory.Exists(path) || (!call.Get(_plain) && CorpusReader.IsCollection(path))
            ? CorpusReader.Read(path, new() { Logger = call.Log }).Select(utterance => utterance.Words ?? [])
            : call.Get(_plain) ? TextFile.Lines(path).Select(line => line.Fields())
            : TranscriptFile.Read(path).Transcripts.Select(transcript => transcript.Words);

        // One copy of each spelling keeps a long text small.
        Dictionary<string, string> copies = [];
        List<string[]> sentences =
        [
            .. written.Select(words => SpokenWords.Plain(words, word => vocabulary.Match(word) is not null))
                .Where(words => words.Length > 0)
                .Select(words => Array.ConvertAll(words, word => copies.TryAdd(word, word) ? word : copies[word])),
        ];
        return sentences.Count > 0
            ? sentences
            : throw new InputException(path, "there are no words in it. If its lines have no ids, add --plain.");
    }
}
