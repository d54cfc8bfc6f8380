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

        IEnumerable<string> vocabulary = call.Get(_vocabulary) is { } words
            ? TextFile.Lines(words).Select(HeadWord).Where(IsWord)
            : [];
        NGramTrie trie = KneserNey.Estimate(Sentences(call, call.Get(_source)), order, vocabulary);
        NGramModel model = new(trie, order);
        call.Log.LogInformation(
            "{Words} words. N-grams of each order: {Counts}.", model.Words.Count, string.Join(", ", model.Counts));
        if (call.Get(_test) is { } test)
        {
            var result = Perplexity.Of(model, Sentences(call, test));
            call.Log.LogInformation(
                "Perplexity {Perplexity:F2} on {Words} words, leaving out {Unknown} unknown.",
                result.Value, result.Words, result.Unknown);
        }

        string? output = call.Get(_output);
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

    // CMU's dictionary numbers a word's variants, as in read(2).
    private static string HeadWord(TextLine line) =>
        line.KeyAndValue().Key is var word && word is [_, .., '(', >= '0' and <= '9', ')'] ? word[..^3] : word;

    private static bool IsWord(string word) =>
        !Silence.IsWord(word) && !Silence.IsNoiseWord(word) && !word.StartsWith(";;", StringComparison.Ordinal);

    private IEnumerable<string[]> Sentences(Invocation call, string path)
    {
        IEnumerable<IReadOnlyList<string>> sentences =
            Directory.Exists(path) || (!call.Get(_plain) && Path.GetExtension(path) is ".csv" or ".tsv" or ".fileids")
                ? CorpusReader.Read(path, new() { Logger = call.Log }).Select(utterance => utterance.Words ?? [])
            : call.Get(_plain) ? TextFile.Lines(path).Select(line => line.Fields())
            : TranscriptFile.Read(path).Transcripts.Select(transcript => transcript.Words);
        bool isEmpty = true;
        foreach (string[] words in sentences.Where(words => words.Any(IsWord)).Select(words => words.Where(IsWord).ToArray()))
        {
            isEmpty = false;
            yield return words;
        }

        if (isEmpty)
        {
            throw new InputException(path, "there are no words in it. If its lines have no ids, add --plain.");
        }
    }
}
