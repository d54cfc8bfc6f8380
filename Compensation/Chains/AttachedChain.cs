using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.Chains;

/// <summary>A chain put to work on a model: everything between the audio and the final search. Shared between threads.</summary>
internal sealed class AttachedChain
{
    private readonly MixtureSet _gaussians;

    public AttachedChain(ModelContents model, Chain chain, ILogger logger)
    {
        AttachContext[] early =
            [.. chain.Steps.Where(step => step.IsStage).Select(step => Attach(model, step, logger, isLive: false))];
        (Chain, Extractor, _gaussians) = (chain, new(model.FrontEnd, early.SelectMany(step => step.Stages)), model.Hmms.Mixtures);
        if (Extractor.Dimension != _gaussians.Dimension)
        {
            throw new InputException(
                model.Origin,
                $"scores {_gaussians.Dimension} features, but the chain '{chain}' gives {Extractor.Dimension}. "
                + "Keep the model's own chain.");
        }

        // Only after that check, since compensators take the HMMs to fit the features.
        var late = chain.Steps.Where(step => !step.IsStage).Select(step => Attach(model, step, logger, isLive: false));
        Compensators = [.. early.Concat(late).SelectMany(step => step.Compensators)];
    }

    public Chain Chain { get; }

    public FeatureExtractor Extractor { get; }

    public IReadOnlyList<Compensator> Compensators { get; }

    public bool PoolsSpeaker => Extractor.PoolsSpeaker || Compensators.Any(compensator => compensator.PoolsSpeaker);

    /// <summary>The stages and compensators of one method.</summary>
    public static AttachContext Attach(ModelContents model, ChainStep step, ILogger logger, bool isLive)
    {
        AttachContext context = new(step.Name, model.Origin, model.Methods.GetValueOrDefault(step.Name), () => model.Hmms)
        {
            Settings = step.Settings,
            FrontEnd = model.FrontEnd,
            Logger = logger,
            IsLive = isLive,
        };
        step.Method.Attach(context);
        return context;
    }

    /// <summary>Compensators for one live stream that need no earlier utterance, or null if the chain does.</summary>
    public Compensator[]? Remembering()
    {
        Compensator[] forms = [.. Compensators.Select(each => each.PoolsSpeaker ? each.Remembering() ?? each : each)];
        return Extractor.PoolsSpeaker || forms.Any(form => form.PoolsSpeaker) ? null : forms;
    }

    /// <summary>Runs the front end and the compensators on one utterance, or on one speaker's.</summary>
    public IReadOnlyList<Acoustics> Run(
        IReadOnlyList<Utterance> speaker, Aligner align, IEnumerable<Compensator>? compensators = null) =>
        MultiPass.Run(compensators ?? Compensators, Extractor.Extract(speaker), _gaussians, align);

    public IReadOnlyList<Acoustics> Run(IEnumerable<UtteranceFeatures> speaker, Aligner align) =>
        MultiPass.Run(Compensators, speaker, _gaussians, align);
}
