using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class LmCommand : ToolCommand
{
    private readonly Argument<string> _source = new("DATA|LM")
    {
        Description = "A corpus folder, transcripts (text, trn or MLF), sentences (with --plain), or a language model.",
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Write the model to a file: ARPA, gzipped if it ends in .gz; or for .bin a binary one, ready at once.",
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

    private readonly Option<string> _mix = new("--interpolate")
    {
        Description = "Mix in another model, or one estimated from other text.",
        HelpName = "DATA|LM",
    };

    private readonly Option<double?> _weight = new("--weight")
    {
        Description = "The share of the model that is mixed in. Default: 0.5.",
        HelpName = "X",
    };

    private readonly Option<int?> _prune = new("--prune")
    {
        Description = "Keep every word, and at most so many n-grams in all.",
        HelpName = "N",
    };

    public LmCommand()
        : base("lm", "Estimate an n-gram language model, or convert, interpolate, prune or test one.") =>
        Takes(_source, _output, _order, _plain, _vocabulary, _mix, _weight, _prune, _test);

    protected override ExitCode Run(Invocation call)
    {
        IEnumerable<string> Sentences(string path) => LanguageText.Sentences(path, call.Get(_plain), new() { Logger = call.Log });

        string? output = call.Get(_output);
        call.Claim(output, FileKind.LanguageModel);
        IEnumerable<string>? vocabulary = call.Get(_vocabulary) is { } words ? LanguageText.Vocabulary(words) : null;
        LanguageModel Model(string path) => GrammarFile.IsLanguageModel(path)
            ? LanguageModel.Load(path)
            : LanguageModel.Estimate(Sentences(path), call.Get(_order) ?? 3, vocabulary);

        (string source, string? mixed) = (call.Get(_source), call.Get(_mix));
        bool estimates = !GrammarFile.IsLanguageModel(source) || (mixed is not null && !GrammarFile.IsLanguageModel(mixed));
        if (!estimates && (call.Get(_order) is not null || vocabulary is not null))
        {
            throw new InputException(source, "is a finished model, and --order and --vocabulary apply to text. Drop them.");
        }

        if (mixed is null && call.Get(_weight) is not null)
        {
            throw new AsrException("--weight is the share of a second model. Name that with --interpolate.");
        }

        LanguageModel model = mixed is null ? Model(source) : Model(source).Interpolate(Model(mixed), call.Get(_weight) ?? 0.5);
        model = call.Get(_prune) is int most ? model.Prune(most) : model;
        call.Log.LogInformation(
            "{Words} words. N-grams of each order: {Counts}.", model.Words.Count, string.Join(", ", model.Counts));
        if (call.Get(_test) is { } test)
        {
            Perplexity result = model.Measure(Sentences(test));
            call.Log.LogInformation(
                "Perplexity {Perplexity:F2} on {Words} words, leaving out {Unknown} unknown.",
                result.Value, result.Words, result.Unknown);
        }

        bool onlyTests = !estimates && mixed is null && call.Get(_prune) is null && call.Get(_test) is not null;
        if (output is not (null or "-"))
        {
            model.Save(output);
        }
        else if (output is "-" || !onlyTests)
        {
            call.WriteResults(output, model.Save);
        }

        return ExitCode.Done;
    }
}
