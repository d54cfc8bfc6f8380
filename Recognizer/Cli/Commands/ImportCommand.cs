using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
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
        string? folder = mmfs is [string only] && Directory.Exists(only) ? only : null;
        string[] InFolder(params string[] names) =>
            folder is null ? [] : [.. names.Select(name => Path.Combine(folder, name)).Where(File.Exists)];
        HtkImport system = new(folder is null ? mmfs : [.. InFolder("macros"), Path.Combine(folder, HtkExport.Mmf)])
        {
            Config = call.Get(_config) ?? InFolder(HtkExport.Config).FirstOrDefault(),
            ListPath = call.Get(_list) ?? InFolder(HtkExport.List, "tiedlist").FirstOrDefault(),
            Dictionary = call.Get(_lexicon) ?? InFolder(HtkExport.Dictionary).FirstOrDefault(),
            Rate = call.Get(_rate),
            SilenceName = call.Get(_silence),
            Logger = call.Log,
        };

        ModelContents model = system.Read() with { Origin = system.Mmfs[^1] };
        Chain chain = ChainRules.ForDecoding(model, call.Get(_method), MethodCatalogue.BuiltIn);

        // Attaching finds what cannot work now, and not at the first decoding.
        chain = new AttachedChain(model, chain, call.Log).Chain;
        ModelFile.Save(call.Required(_output), model with { Chain = chain.Format(spellOutDefaults: true) });
        call.Log.LogInformation(
            "Wrote {Path}: {Words} words, {States} states, {Gaussians} Gaussians.",
            call.Required(_output), new SpeechModel(model).Words.Count, model.Hmms.Mixtures.Count,
            model.Hmms.Mixtures.GaussianCount);
        return ExitCode.Done;
    }
}
