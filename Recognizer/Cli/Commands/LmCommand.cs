using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.NGrams;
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
        IEnumerable<string> Sentences(string path) => LanguageText.Sentences(path, call.Get(_plain), new() { Logger = call.Log });

        string? output = call.Get(_output);
        call.Claim(output, FileKind.LanguageModel);
        IEnumerable<string>? vocabulary = call.Get(_vocabulary) is { } words ? LanguageText.Vocabulary(words) : null;
        LanguageModel model = LanguageModel.Estimate(Sentences(call.Get(_source)), call.Get(_order) ?? 3, vocabulary);
        call.Log.LogInformation(
            "{Words} words. N-grams of each order: {Counts}.", model.Words.Count, string.Join(", ", model.Counts));
        if (call.Get(_test) is { } test)
        {
            Perplexity result = model.Measure(Sentences(test));
            call.Log.LogInformation(
                "Perplexity {Perplexity:F2} on {Words} words, leaving out {Unknown} unknown.",
                result.Value, result.Words, result.Unknown);
        }

        if (output is null or "-")
        {
            call.WriteResults(output, model.Save);
        }
        else
        {
            model.Save(output);
        }

        return ExitCode.Done;
    }
}
