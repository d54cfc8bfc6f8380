using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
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
        ModelContents model = SpeechModel.Load(call.Get(_model)).Contents;
        Chain chain = Chain.Parse(model.Chain, MethodCatalogue.BuiltIn);

        // HTK's _Z is the one stage that both programs have. HMMs trained through any other would get the wrong features.
        ChainStep? meanSubtraction =
            chain.Steps.FirstOrDefault(step => step.IsSameAs(Chain.Parse("cms", MethodCatalogue.BuiltIn).Steps[0]));
        ChainStep[] others = [.. chain.Steps.Where(step => step != meanSubtraction)];
        if (others.FirstOrDefault(step => step.IsStage && step.Needs(MethodNeeds.MatchedModel)) is { } stage)
        {
            throw new InputException(
                model.Origin,
                $"was trained through {stage}, which HTK cannot compute. Export one trained with none, cms or vts.");
        }

        Chain kept = new(chain.Steps.Where(step => !step.Needs(MethodNeeds.Fitting)));
        HtkExport.Write(
            model with { Chain = kept.Format(spellOutDefaults: true) }, call.Required(_output), meanSubtraction is not null);
        if (others.Length > 0)
        {
            call.Log.LogWarning("HTK will use these HMMs without {Methods}. 'asr import' gives them the chain '{Kept}'.",
                new Chain(others), kept);
        }

        call.Log.LogInformation("Wrote hmmdefs, hmmlist, dict and config in {Folder}.", call.Required(_output));
        return ExitCode.Done;
    }
}
