using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Compensation.Chains;

/// <summary>The part of a chain that can follow audio as it arrives. Shared between threads.</summary>
internal sealed class LiveChain
{
    private readonly List<Compensator> _compensators = [];

    public LiveChain(ModelContents model, Chain chain)
    {
        AttachContext Attach(ChainStep step) => AttachedChain.Attach(model, step, NullLogger.Instance, isLive: true);

        List<FrontEndStage> stages = [];
        bool canFollow = true;
        foreach (ChainStep step in chain.Steps)
        {
            AttachContext parts = Attach(step);
            bool stagesFollow = parts.Stages.TrueForAll(stage => stage.LookAhead != FrontEndStage.WholeUtterance);
            List<Compensator> incremental = parts.Compensators.FindAll(compensator => compensator.IsIncremental);
            NeedsFinalPass |= step.Needs(MethodNeeds.WholeUtterance | MethodNeeds.FirstPass)
                || !stagesFollow || incremental.Count < parts.Compensators.Count;
            canFollow &= stagesFollow || !step.Needs(MethodNeeds.MatchedModel);
            stages.AddRange(stagesFollow ? parts.Stages : []);

            // Clean HMMs never hear a pause in noise, so a model of the noise that has no live form borrows one.
            bool borrows = incremental.Count == 0 && step.Has(MethodEffects.ModelsNoise) && step.Needs(MethodNeeds.PlainFeatures);
            _compensators.AddRange(borrows ? Attach(new(new VtsMethod(), MethodSettings.Defaults)).Compensators : incremental);
        }

        Extractor = canFollow ? new(model.FrontEnd, stages) : null;
    }

    /// <summary>
    /// Null if the HMMs were trained through a stage that must see the whole utterance. Then nothing can follow.
    /// </summary>
    public FeatureExtractor? Extractor { get; }

    public IReadOnlyList<Compensator> Compensators => _compensators;

    /// <summary>Whether something was left out or simplified, so that the whole chain must run at the end of speech.</summary>
    public bool NeedsFinalPass { get; }
}
