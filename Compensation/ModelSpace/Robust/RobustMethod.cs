using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Robust;

internal sealed class RobustMethod : Method
{
    // With no garbage model, only this penalty keeps out a whole word that the noise masks.
    private const double WholeWordPenalty = 50;

    // A speaker cluster's Gaussians are so sharp in quiet that the right word can fall far behind for a few frames.
    private const double WholeWordBeam = 350;

    // Among many words, a long one is easily taken for several short ones.
    private const double DictationPenalty = 12;

    // In heavy noise the beam keeps nearly every phone alive, and most of them to no purpose.
    private const int TokensPerWord = 8, LeastTokens = 1000;

    private const int ExamplesForFineFeatures = 100;

    public override string Name => "robust";

    public override string Description =>
        "The default: vts with bursts and cmllr, over speaker clusters trained in noise by MMI.";

    public override IReadOnlyList<MethodOption> Options => RobustSettings.Options;

    internal override bool AdaptsItself => true;

    internal override bool MixesNoise(MethodSettings settings) => settings.Get(RobustSettings.AddsNoise);

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.Fitting | MethodNeeds.FirstPass | MethodNeeds.WholeUtterance | MethodNeeds.PlainFeatures
            | MethodNeeds.Gaussians,
        MethodEffects.ModelsNoise
            | (settings.Get(RobustSettings.Transforms) ? MethodEffects.WarpsFeatures | MethodEffects.MixesBands : 0));

    public override void Fit(FitContext context)
    {
        AttachContext? earlier = context.Earlier;
        context.Hmms = earlier is null ? context.Hmms : context.Hmms with { Mixtures = BestBlend(context, earlier) };
        RobustTrainer trainer = new(context, earlier is null ? null : RobustSection.Read(earlier));
        trainer.Train().Save(context);
        double penalty = context.Settings.Get(VtsSettings.GarbageOption) ? context.Search.WordPenalty : WholeWordPenalty;
        int tokens = Math.Min(Math.Max(TokensPerWord * context.Lexicon.Words.Count, LeastTokens), context.Search.MaxActive);
        context.Search = earlier is not null ? context.Search
            : context.Hmms.Kind == UnitKind.Word ? context.Search with { WordPenalty = penalty, Beam = WholeWordBeam }
            : context.Search with { WordPenalty = trainer.IsSpeakerAdaptive ? DictationPenalty : 0, MaxActive = tokens };
    }

    public override void Attach(AttachContext context)
    {
        RobustSettings settings = new(context.Settings, context.FrontEnd);
        if (context.IsLive)
        {
            VtsMethod.Attach(context, VtsSettings.Defaults);
            return;
        }

        RobustSection stored = RobustSection.Read(context);
        if (stored.IsWarped && context.Settings.Get(RobustSettings.Warps))
        {
            context.Add(new WarpCompensator(new(context.Hmms, context.FrontEnd), settings.Pools));
        }

        NoiseGeometry geometry = settings.Vts.GeometryOf(context.FrontEnd);
        GarbageModel? garbage = settings.Garbage(context.Hmms, geometry, stored.Sounds);
        RobustCompensator cepstral = new(new(context.Hmms, stored.Clusters), garbage, geometry, settings);
        context.Add(stored.Projected is { } projected && context.Settings.Get(RobustSettings.LdaShare) is > 0 and var share
            ? new ProjectedCompensator(cepstral, projected, context.Hmms, (float)share, adapts: settings.Cmllr is not null)
            : cepstral);
    }

    internal override string? WhyNotAfter(ChainStep earlier) =>
        earlier.Method is Vtln ? "robust warps the speakers by itself, where that pays, and vtln would do so again" : null;

    internal override Chain Yield(Chain chain, Chain asked) => FollowingNetwork.Yield(chain, asked, asked.Find(Name));

    // Whole words with many examples gain from finer spectra and slower deltas. Settings that the user changed are kept.
    internal override TrainingJob Prepare(TrainingJob job)
    {
        if (job.Data.FirstOrDefault(utterance => utterance.Source is FeatureSource) is { } ready)
        {
            throw new InputException(
                ready.Source.Origin, "holds features, but robust adds noise to the audio. Train vts or nat.");
        }

        job = FollowingNetwork.AddTo(job);
        bool isWholeWords = (job.Hmms.Units ?? (job.Lexicon is null ? UnitKind.Word : UnitKind.Triphone)) == UnitKind.Word;
        bool isUsual = job.FrontEnd == new FrontEndOptions { Rate = job.FrontEnd.Rate };
        string[] spoken = [.. job.Data.SelectMany(utterance => utterance.Words ?? [])];
        return !isWholeWords || spoken.Length < ExamplesForFineFeatures * spoken.Distinct().Count() ? job : job with
        {
            FrontEnd = isUsual ? job.FrontEnd with { Cepstra = 18, DeltaWindow = 3 } : job.FrontEnd,
            Hmms = job.Hmms with { MixtureScale = 0.5 },
        };
    }

    // Adaptation starts from the blend of clusters that recognition would choose for the speech.
    private static MixtureSet BestBlend(FitContext context, AttachContext earlier)
    {
        SpeakerClusters clusters = new(earlier.Hmms, RobustSection.Read(earlier).Clusters);
        UtteranceMeasure weights = new(context.Speech.Corpus, clusters.Count + 1, each => each.Alignment is null
            ? []
            : [.. each.Acoustics!.Speaker.Find<ClusterEvidence>()!.Weights()[^(clusters.Count + 1)..]]);
        double[] sums = Moments.Sum(context.Aligned(context.Speech, [.. earlier.Compensators]).Estimate(weights, "Aligning"));
        return sums.Sum() is var total and > 0
            ? clusters.Blend([.. sums.Select(sum => (float)(sum / total))])
            : throw new InputException(context.Speech.Corpus.Name, SupervisedAdaptation.WhyTooLittle(context));
    }
}
