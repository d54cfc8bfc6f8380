using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine;

/// <summary>Turns HTK systems into models, and back. Without a catalogue, chains name the built-in methods.</summary>
public static class HtkConverter
{
    /// <summary>HTK's _Z, the one stage that both programs have.</summary>
    internal static Chain MeanSubtraction => Chain.Parse("cms", MethodCatalogue.BuiltIn);

    /// <summary>Reads a system. <paramref name="method"/> adds methods that need no training, such as <c>vts</c>.</summary>
    /// <exception cref="AsrException">A file is missing or not valid, or the methods do not suit the system.</exception>
    public static SpeechModel Import(
        HtkSystem system, string? method = null, MethodCatalogue? catalogue = null, ILogger? logger = null)
    {
        ModelContents model = system.Read(logger) with { Origin = system.Mmfs[^1] };
        Chain chain = ChainRules.ForDecoding(model, method, catalogue ?? MethodCatalogue.BuiltIn);

        // Attaching finds what cannot work now, and not at the first decoding.
        chain = new AttachedChain(model, chain, logger ?? NullLogger.Instance).Chain;
        return new(model with { Chain = chain.Format(spellOutDefaults: true) });
    }

    /// <summary>Writes hmmdefs, hmmlist, dict and config in a folder, without anything that methods have fitted.</summary>
    /// <exception cref="AsrException">HTK cannot compute the model's features, or the folder holds another system.</exception>
    public static void Export(SpeechModel model, string folder, MethodCatalogue? catalogue = null, ILogger? logger = null)
    {
        Chain chain = Chain.ParseStored(model.Method, catalogue ?? MethodCatalogue.BuiltIn);
        ChainStep? subtraction = chain.Steps.FirstOrDefault(step => step.IsSameAs(MeanSubtraction.Steps[0]));
        ChainStep[] others = [.. chain.Steps.Where(step => step != subtraction)];
        if (others.FirstOrDefault(step => step.IsStage && step.Needs(MethodNeeds.MatchedModel)) is { } stage)
        {
            throw new InputException(
                model.Contents.Origin,
                $"was trained through {stage}, which HTK cannot compute. Export one trained with none, cms or vts.");
        }

        Chain kept = new(chain.Steps.Where(step => !step.Needs(MethodNeeds.Fitting)));
        HtkExport.Write(model.Contents with { Chain = kept.Format(spellOutDefaults: true) }, folder, subtraction is not null);
        if (others.Length > 0)
        {
            logger?.LogWarning(
                "HTK will use these HMMs without {Methods}. Importing gives them the chain '{Kept}'.", new Chain(others), kept);
        }
    }
}
