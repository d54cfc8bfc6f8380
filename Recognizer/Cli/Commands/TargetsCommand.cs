using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class TargetsCommand : ToolCommand
{
    private readonly ModelOptions _model = new();
    private readonly Argument<string> _corpus = new("DATA") { Description = DataOptions.DataHelp };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The folder for the states of the frames, and for states.json with the priors.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<FeatureFormat?> _format = new("--format")
    {
        Description = "NumPy files, which is the default, or a Kaldi archive.",
        HelpName = "npy|ark",
    };

    private readonly DataOptions _data = new();

    public TargetsCommand()
        : base("targets", "Write the HMM state of every frame, to train a network of your own.") =>
        Takes([.. _model.Symbols, _corpus, _output, _format, .. _data.Symbols]);

    protected override ExitCode Run(Invocation call)
    {
        SpeechRecognizer recognizer = new(_model.Load(call), _model.Get(call));
        Corpus corpus = _data.Read(call, call.Get(_corpus));
        string folder = call.Required(_output);
        IReadOnlyList<string> failures =
            StateTargets.Write(folder, recognizer, corpus, call.Get(_format) ?? FeatureFormat.Npy, call.Log, call.Cancellation);
        failures.ToList().ForEach(failure => call.Log.LogError("{Error}", failure));
        call.Log.LogInformation("Wrote the targets of {Count} utterances in {Folder}.", corpus.Count - failures.Count, folder);
        return failures.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }
}
