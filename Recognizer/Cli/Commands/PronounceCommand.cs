using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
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

    public PronounceCommand()
        : base("pronounce", "Give the phones of any words, guessing from the spelling where need be.") => Takes(_source, _words);

    protected override ExitCode Run(Invocation call)
    {
        string source = call.Get(_source);
        bool isModel = source == "builtin" || FileProbe.Test(source, input => input.TryTake(ModelFile.Magic));
        Lexicon lexicon = isModel ? SpeechModel.Load(source).Contents.Lexicon : LexiconFile.Read(source);
        lexicon.WarnOfLinesLeftOut(call.Log);
        string[] words = [.. call.Get(_words).SelectMany(text => TextFile.Words(TextFile.Composed(text)))];
        Lexicon fuller = Pronouncer.LearningFrom(lexicon).Extend(lexicon, words, call.Log);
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
