using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine;

/// <summary>Makes front ends that apply a chain of methods. Without a catalogue, chains name the built-in methods.</summary>
public static class SpeechFeatures
{
    /// <summary>A model's front end and its chain's stages, which <paramref name="method"/> adds to as in decoding.</summary>
    /// <exception cref="AsrException">The chain does not suit the model.</exception>
    public static FeatureExtractor For(
        SpeechModel model, string? method = null, MethodCatalogue? catalogue = null, ILogger? logger = null)
    {
        Chain chain = ChainRules.ForDecoding(model.Contents, method, catalogue ?? MethodCatalogue.BuiltIn);
        AttachedChain attached = new(model.Contents, chain, logger ?? NullLogger.Instance);
        return Build(model.FrontEnd, chain, attached.Extractor.Stages);
    }

    /// <summary>A front end with methods that need no training, such as <c>ss+cmvn</c>.</summary>
    /// <exception cref="AsrException">A setting is out of range, or a method needs a model.</exception>
    public static FeatureExtractor For(
        FrontEndOptions frontEnd, string? method = null, MethodCatalogue? catalogue = null, ILogger? logger = null) =>
        Untrained(frontEnd, Chain.Parse(method ?? "none", catalogue ?? MethodCatalogue.BuiltIn), logger);

    /// <summary>What HCopy computes under a configuration, at <paramref name="rate"/> Hz if it names no rate.</summary>
    /// <exception cref="AsrException">The file is missing or not valid, or asks for what is not computed here.</exception>
    public static FeatureExtractor ForHtkConfig(
        string path, int rate, string? method = null, MethodCatalogue? catalogue = null, ILogger? logger = null)
    {
        var (frontEnd, kind) = HtkFrontEnd.Read(path, rate, logger ?? NullLogger.Instance);
        Chain added = Chain.Parse(method ?? "none", catalogue ?? MethodCatalogue.BuiltIn);
        return Untrained(frontEnd, kind.Has('Z') ? HtkConverter.MeanSubtraction.Extend(added) : added, logger);
    }

    private static FeatureExtractor Untrained(FrontEndOptions frontEnd, Chain chain, ILogger? logger)
    {
        frontEnd.Validate();
        ChainRules.CheckFeatures(chain, frontEnd, "The front end");
        return Build(frontEnd, chain, chain.Steps.SelectMany(step => Stages(step, frontEnd, logger ?? NullLogger.Instance)));
    }

    private static FeatureExtractor Build(FrontEndOptions frontEnd, Chain chain, IEnumerable<FrontEndStage> stages) =>
        new(frontEnd, stages) { OnlySubtractsMean = chain.Steps.Where(step => step.IsStage).ToArray() is [{ Name: "cms" }] };

    private static List<FrontEndStage> Stages(ChainStep step, FrontEndOptions frontEnd, ILogger logger)
    {
        AsrException refusal = new(step.IsStage
            ? $"{step.Name} is fitted in training. Give a model that was trained with it."
            : $"{step.Name} works against the HMMs while decoding, so it has no features to write.");
        Dictionary<string, Section> none = [];
        return step.IsStage && !step.Needs(MethodNeeds.Fitting)
            ? new AttachContext(step, new([]), "The front end", none, () => throw refusal, frontEnd, logger, isLive: false).Stages
            : throw refusal;
    }
}
