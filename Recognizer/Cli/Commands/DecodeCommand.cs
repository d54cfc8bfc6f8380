using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Models;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model file." };
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Audio files, corpora, or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _method = new("--method")
    {
        Description = "Methods to add to the model's chain, or new options for its own. A leading 'raw' drops its chain.",
        HelpName = "CHAIN",
    };

    private readonly Option<string> _lexicon = new("--lexicon") { Description = "A pronouncing dictionary in place of the model's.", HelpName = "FILE" };
    private readonly Option<string> _output = new("--output", "-o") { Description = "Write the results to a file.", HelpName = "FILE" };
    private readonly Option<double?> _beam = new("--beam") { Description = "Wider is slower and makes fewer search errors. Default: the model's.", HelpName = "X" };
    private readonly Option<int?> _maxActive = new("--max-active") { Description = "The most tokens kept at a frame.", HelpName = "N" };
    private readonly Option<double?> _languageWeight = new("--lm-weight") { Description = "The weight of the grammar or language model.", HelpName = "X" };
    private readonly Option<double?> _wordPenalty = new("--word-penalty") { Description = "Raise it against insertions, lower it against deletions.", HelpName = "X" };

    public DecodeCommand()
        : base("decode", "Recognise speech.") =>
        Takes(_model, _inputs, _method, _lexicon, _output, _beam, _maxActive, _languageWeight, _wordPenalty);

    protected override ExitCode Run(Invocation call)
    {
        SpeechModel model = SpeechModel.Load(call.Get(_model));
        SearchOptions search = model.Contents.Search;
        SpeechRecognizer recognizer = new(model, new()
        {
            Method = call.Get(_method),
            LexiconPath = call.Get(_lexicon),
            Search = new()
            {
                Beam = call.Get(_beam) ?? search.Beam,
                MaxActive = call.Get(_maxActive) ?? search.MaxActive,
                LanguageWeight = call.Get(_languageWeight) ?? search.LanguageWeight,
                WordPenalty = call.Get(_wordPenalty) ?? search.WordPenalty,
            },
            Threads = call.Threads,
            Logger = call.Log,
        });
        Corpus[] corpora = Array.ConvertAll(call.Get(_inputs), input => CorpusReader.Read(input, new() { Logger = call.Log }));
        Recognition[] results = [.. corpora.SelectMany(corpus => recognizer.Recognize(corpus, call.Log, call.Cancellation))];
        Recognition[] failed = Array.FindAll(results, result => result.Error is not null);
        Array.ForEach(failed, result => call.Log.LogError("{Error}", result.Error));
        if (failed.Length == results.Length)
        {
            return ExitCode.BadInput;
        }

        call.WriteResults(call.Get(_output), writer =>
        {
            foreach (Recognition result in results.Where(result => result.Error is null))
            {
                writer.WriteLine($"{result.Id} {result.Text}".TrimEnd());
            }
        });
        return failed.Length > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }
}
