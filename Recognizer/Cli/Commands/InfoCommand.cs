using System.CommandLine;
using AsrEngine.Cli.Inspection;
using AsrEngine.Cli.Shell;

namespace AsrEngine.Cli.Commands;

internal sealed class InfoCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "Audio, features, a model, HTK models, transcripts, a lexicon, a grammar, a language model or a corpus.",
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly DataOptions _data = new();

    public InfoCommand()
        : base("info", "Say what a file or corpus holds, and whether it can be read.") => Takes([_file, _json, .. _data.Symbols]);

    protected override ExitCode Run(Invocation call)
    {
        Facts facts = new Inspector(call, _data.Get(call)).Describe(call.Get(_file));
        call.WriteResults(null, call.Get(_json) ? facts.WriteJson : facts.WriteText);
        return facts.HasFailures ? ExitCode.SomeFailed : ExitCode.Done;
    }
}
