using System.CommandLine;
using AsrEngine.Cli.Shell;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model file." };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The folder for hmmdefs, hmmlist, dict and config.",
        HelpName = "DIR",
        Required = true,
    };

    public ExportCommand()
        : base("export", "Write a model as an HTK system.") => Takes(_model, _output);

    protected override ExitCode Run(Invocation call)
    {
        HtkConverter.Export(SpeechModel.Load(call.Get(_model)), call.Required(_output), logger: call.Log);
        call.Log.LogInformation("Wrote hmmdefs, hmmlist, dict and config in {Folder}.", call.Required(_output));
        return ExitCode.Done;
    }
}
