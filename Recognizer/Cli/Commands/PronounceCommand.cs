using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class PronounceCommand : ToolCommand
{
    private readonly Argument<string> _source = new("MODEL|LEXICON")
    {
        Description = "A model, builtin, or a pronouncing dictionary. Spelling is learned from its words.",
    };

    private readonly Argument<string[]> _words = new("WORD")
    {
        Description = "The words to say.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Write a copy of MODEL that pronounces any word. With no grammar it listens for the words given here.",
        HelpName = "MODEL",
    };

    private readonly Option<string> _lexicon = new("--lexicon")
    {
        Description = "A pronouncing dictionary whose entries win. With -o, the one to pack in place of the model's lexicon.",
        HelpName = "FILE",
    };

    public PronounceCommand()
        : base("pronounce", "Give the phones of any words, guessing from the spelling where need be.") =>
        Takes(_source, _words, _output, _lexicon);

    protected override ExitCode Run(Invocation call)
    {
        string source = call.Get(_source);
        string[] words = [.. call.Get(_words).SelectMany(text => TextFile.Words(TextFile.Composed(text)))];
        if (call.Get(_output) is { } path)
        {
            call.Claim(path, FileKind.Model);
            SpeechModel.Load(source).WithSpelling(words, call.Get(_lexicon)).Save(path);
            call.Log.LogInformation("Wrote {Path}.", path);
            return ExitCode.Done;
        }

        bool isModel = source == "builtin" || FileProbe.Test(source, input => input.TryTake(ModelFile.Magic));
        SpeechModel? model = isModel ? SpeechModel.Load(source) : null;
        if (call.Get(_lexicon) is { } added)
        {
            model = model?.WithLexicon(added) ?? throw new InputException(source, "is not a model, so drop --lexicon.");
        }

        Lexicon lexicon = model?.Contents.Lexicon ?? LexiconFile.Read(source);
        lexicon.WarnOfLinesLeftOut(call.Log);
        Pronouncer pronouncer = (model is null ? null : SpellingSection.Read(model.Contents)) ?? Pronouncer.LearningFrom(lexicon);
        Lexicon fuller = model?.Contents.Hmms.Kind == UnitKind.Word ? lexicon : pronouncer.Extend(lexicon, words, call.Log);
        call.WriteResults(null, output =>
        {
            foreach (string word in words)
            {
                fuller.Find(word).Take(1).ToList().ForEach(way => output.WriteLine($"{word} {string.Join(' ', way.Units)}"));
            }
        });

        string[] failed = [.. words.Where(word => fuller.Find(word).Count == 0)];
        if (failed.Length > 0)
        {
            call.Log.LogError(
                "No word of {Source} shows how to say {Words}. Write them in its letters.", source, Listing.Some(failed));
        }

        return failed.Length > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }
}
