using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Training.Mixtures;
using static AsrEngine.Compensation.ModelSpace.Transforms.TransformOptions;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>The piecewise-linear form of CMLLR (Afify, Cui and Gao 2009).</summary>
internal sealed class CmllrMixture : Method
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 2, 1, 64, "The size of the auxiliary GMM, and so the number of transforms.");

    public override string Name => "cmllr-mixture";

    public override string Description => "Several CMLLR transforms, blended by the posteriors of a GMM of the noisy features.";

    public override IReadOnlyList<MethodOption> Options => [Components, Form, Passes, Silence, Frames, Prior, Readapt];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.FirstPass | MethodNeeds.Gaussians,
            MethodEffects.WarpsFeatures | MethodEffects.MixesBands);

    public override void Fit(FitContext context)
    {
        if (context.IsAdapting)
        {
            TransformMixture scheme = new(
                GmmTrainer.Train(context.Speech, utterance => utterance.Features.Vectors, context.Settings.Get(Components)),
                Rule(context.Settings, context.FrontEnd),
                FrameTargets.StateWeights(context.Hmms, context.Settings.Get(Silence)));
            context.Save(1, SupervisedAdaptation.Learn(context, scheme).Write);
        }
    }

    public override void Attach(AttachContext context)
    {
        if (context.IsFitted)
        {
            context.Add(new StoredAdapter(BlendedTransforms.Read(context.Load(), context.Gaussians.Dimension)));
        }

        if (!context.IsFitted || context.Settings.Get(Readapt))
        {
            int components = context.Settings.Get(Components);
            TransformRule rule = Rule(context.Settings, context.FrontEnd);
            float[] stateWeights = FrameTargets.StateWeights(context.Hmms, context.Settings.Get(Silence));
            context.Add(new SpeakerAdapter(
                speaker => new TransformMixture(GmmTrainer.Train(speaker, components), rule, stateWeights),
                context.Settings.Get(Passes)));
        }
    }
}
