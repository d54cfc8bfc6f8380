using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Neural;

internal sealed class NeuralMethod : Method
{
    // A stranger's first word may score badly, and under a grammar a path that is lost there never comes back.
    private const double LeastBeam = 350;

    public override string Name => "neural";

    public override string Description => "A time-delay network scores the states. It is trained in ever new noises and rooms.";

    public override IReadOnlyList<MethodOption> Options => NeuralSettings.Options;

    internal override bool AdaptsItself => true;

    internal override bool ScoresByPosteriors => true;

    internal override bool KnowsTelephoneBand => true;

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.Fitting | MethodNeeds.MelEnergies, MethodEffects.ReplacesScorer);

    public override void Fit(FitContext context)
    {
        AttachContext? earlier = context.Earlier;
        TrainingSet aligned = context.Aligned(context.AllSpeech, [.. earlier?.Compensators ?? []]);
        StoredNetwork? start = earlier is null ? null : StoredNetwork.Read(earlier.Load(), earlier);
        context.Save(1, NeuralTrainer.Train(context, aligned, start).Write);
        context.Search = context.Search with { Beam = Math.Max(context.Search.Beam, LeastBeam) };
    }

    public override void Attach(AttachContext context)
    {
        // Partial results and keywords come from the network alone.
        IEnumerable<MethodPlace> before = context.IsLive ? [] : context.Before.Select(step => step.Traits.Place);
        bool isMapped = before.Any(place => place is >= MethodPlace.Mel and < MethodPlace.Model);
        if (isMapped && context.FrontEnd.Level != LevelFeature.C0)
        {
            throw new AsrException("Without c0, a mapping's cepstra do not lead back to the mel energies. Train with c0.");
        }

        double gaussians = before.Contains(MethodPlace.Model) ? context.Settings.Get(NeuralSettings.Gaussians) : 0;
        context.Add(new NeuralCompensator(
            StoredNetwork.Read(context.Load(), context).ToHybrid(context, share: 1 - gaussians),
            (float)gaussians,
            isMapped ? new(context.FrontEnd) : null,
            context.IsLive ? null : new((float)context.Settings.Get(NeuralSettings.Background), context.FrontEnd)));
    }

    internal override bool MixesNoise(MethodSettings settings) => true;

    internal override TrainingJob Prepare(TrainingJob job) =>
        job.Data.Concat(job.Noisy ?? job.Data).FirstOrDefault(utterance => utterance.Source is FeatureSource) is { } ready
            ? throw NeuralCompensator.NoAudio(ready.Source.Origin)
            : job;
}
