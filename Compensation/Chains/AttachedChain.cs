using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Compensation.Chains;

/// <summary>A chain put to work on a model: everything between the audio and the final search. Shared between threads.</summary>
internal sealed class AttachedChain
{
    private readonly ModelContents _model;

    public AttachedChain(ModelContents model, Chain chain, ILogger logger)
        : this(model, chain, [.. Stages(chain).Select(step => Attach(model, chain, step, logger, false))], logger, isLive: false)
    {
    }

    private AttachedChain(ModelContents model, Chain chain, AttachContext[] early, ILogger logger, bool isLive)
    {
        (_model, Chain) = (model, chain);
        Extractor = new(model.FrontEnd, early.Where(parts => !isLive || CanFollow(parts)).SelectMany(parts => parts.Stages));
        if (Extractor.Dimension != model.Hmms.Mixtures.Dimension)
        {
            throw new InputException(
                model.Origin,
                $"scores {model.Hmms.Mixtures.Dimension} features, but the chain '{chain}' gives {Extractor.Dimension}. "
                + "Keep the model's own chain.");
        }

        // Only after that check, since compensators take the HMMs to fit the features.
        var late = chain.Steps.Where(step => !step.IsStage).Select(step => Attach(model, chain, step, logger, isLive));
        Compensators =
            [.. early.Concat(late).SelectMany(parts => parts.Compensators).Where(each => !isLive || each.IsIncremental)];
    }

    public Chain Chain { get; }

    public FeatureExtractor Extractor { get; }

    public IReadOnlyList<Compensator> Compensators { get; }

    public bool PoolsSpeaker => Extractor.PoolsSpeaker || Compensators.Any(compensator => compensator.PoolsSpeaker);

    /// <summary>Whether a method pools a speaker and keeps no state, so that it must see earlier utterances again.</summary>
    public bool NeedsEarlierUtterances =>
        Extractor.PoolsSpeaker || Compensators.Any(compensator => compensator is { PoolsSpeaker: true, RemembersSpeaker: false });

    public bool NeedsEveryFrame => Compensators.Any(compensator => compensator.NeedsEveryFrame);

    /// <exception cref="AsrException">A method reads a file for each recording.</exception>
    public void CheckSuitsStreams()
    {
        if (NeedsEveryFrame)
        {
            throw new AsrException(
                $"The chain '{Chain}' reads scores or masks that were made for whole recordings, and a stream has none. "
                + "Decode the recordings as files, or leave that method out.");
        }
    }

    /// <summary>
    /// The part of the chain that can follow audio as it arrives. Null if the HMMs were trained through a stage that cannot.
    /// </summary>
    public AttachedChain? LivePart()
    {
        AttachContext[] early = [.. Stages(Chain).Select(step => Attach(_model, Chain, step, NullLogger.Instance, isLive: true))];
        return Stages(Chain).Zip(early).All(each => CanFollow(each.Second) || !each.First.Needs(MethodNeeds.MatchedModel))
            ? new(_model, Chain, early, NullLogger.Instance, isLive: true)
            : null;
    }

    /// <summary>Runs the front end and the compensators on one utterance, or on one speaker's.</summary>
    public IReadOnlyList<Acoustics> Run(IReadOnlyList<Utterance> speaker, Aligner align) =>
        Run(Extractor.Extract(speaker), align);

    public IReadOnlyList<Acoustics> Run(IEnumerable<UtteranceFeatures> speaker, Aligner align, SpeakerState? known = null) =>
        MultiPass.Run(Compensators, speaker, _model.Hmms.Mixtures, align, known);

    private static bool CanFollow(AttachContext parts) =>
        parts.Stages.TrueForAll(stage => stage.LookAhead != FrontEndStage.WholeUtterance);

    private static IEnumerable<ChainStep> Stages(Chain chain) => chain.Steps.Where(step => step.IsStage);

    private static AttachContext Attach(ModelContents model, Chain chain, ChainStep step, ILogger logger, bool isLive) =>
        new(step, chain, model.Origin, model.Methods, () => model.Hmms, model.FrontEnd, logger, isLive);
}
