using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class ImportCommand : ToolCommand
{
    private readonly Argument<string[]> _mmfs = new("MMF")
    {
        Description = "Text MMF files in the order of HTK's -H options, or a folder such as 'asr export' writes.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The model file to write.",
        HelpName = "MODEL",
        Required = true,
    };

    private readonly Option<string> _config = new("--config", "-C")
    {
        Description = "The configuration with which HCopy made the features. Without it the model takes feature files only.",
        HelpName = "FILE",
    };

    private readonly Option<string> _list = new("--hmm-list")
    {
        Description = "The HMM list, which tied triphones need. Default: every HMM defined.",
        HelpName = "FILE",
    };

    private readonly Option<string> _lexicon = new("--lexicon")
    {
        Description = "The dictionary. Default: each HMM is a word.",
        HelpName = "FILE",
    };

    private readonly Option<int?> _rate = new("--rate")
    {
        Description = "The rate of the training audio, if the configuration has no SOURCERATE.",
        HelpName = "HZ",
    };

    private readonly Option<string> _silence = new("--silence")
    {
        Description = "The HMM for silence. Default: sil.",
        HelpName = "NAME",
    };

    private readonly Option<string> _method = new("--method")
    {
        Description = "Methods that need no training, such as vts or muse, for the model to apply by default.",
        HelpName = "CHAIN",
    };

    public ImportCommand()
        : base("import", "Make a model of an HTK system.") =>
            Takes(_mmfs, _output, _config, _list, _lexicon, _rate, _silence, _method);

    protected override ExitCode Run(Invocation call)
    {
        call.Claim(call.Required(_output), FileKind.Model);
        string[] mmfs = call.Get(_mmfs);
        HtkSystem found = mmfs is [string only] && Directory.Exists(only) ? HtkSystem.InFolder(only) : new(mmfs);
        HtkSystem system = found with
        {
            ConfigPath = call.Get(_config) ?? found.ConfigPath,
            HmmListPath = call.Get(_list) ?? found.HmmListPath,
            LexiconPath = call.Get(_lexicon) ?? found.LexiconPath,
            Rate = call.Get(_rate),
            SilenceName = call.Get(_silence),
        };
        SpeechModel model = HtkConverter.Import(system, call.Get(_method), logger: call.Log);
        model.Save(call.Required(_output));
        call.Log.LogInformation(
            "Wrote {Path}: {Words} words, {States} states, {Gaussians} Gaussians.",
            call.Required(_output), model.Words.Count, model.Gaussians.Count, model.Gaussians.GaussianCount);
        return ExitCode.Done;
    }
}
