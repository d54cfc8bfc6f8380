using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.ModelSpace.Robust;

internal sealed class RobustMethod : Method
{
    // A whole word that the noise masks scores as well as silence does, so only this penalty keeps it out.
    private const double WholeWordPenalty = 50;

    // A speaker cluster's Gaussians are so sharp in quiet that the right word can fall far behind for a few frames.
    private const double WholeWordBeam = 350;

    // In heavy noise the beam keeps nearly every phone alive, and most of them to no purpose.
    private const int TokensPerWord = 8, LeastTokens = 1000;

    private const int ExamplesForFineFeatures = 100;

    public override string Name => "robust";

    public override string Description =>
        "The default: vts with bursts and cmllr, over speaker clusters trained in noise by MMI.";

    public override IReadOnlyList<MethodOption> Options => RobustSettings.Options;

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.Fitting | MethodNeeds.FirstPass | MethodNeeds.WholeUtterance | MethodNeeds.PlainFeatures
            | MethodNeeds.Gaussians,
        MethodEffects.ModelsNoise
            | (settings.Get(RobustSettings.Transforms) ? MethodEffects.WarpsFeatures | MethodEffects.MixesBands : 0));

    public override void Fit(FitContext context)
    {
        MixtureSet[] clusters = new RobustTrainer(context).Train();
        context.Save(1, section => section.WriteList(clusters, section.Write));
        int tokens = Math.Min(Math.Max(TokensPerWord * context.Lexicon.Words.Count, LeastTokens), context.Search.MaxActive);
        context.Search = context.Hmms.Kind == UnitKind.Word
            ? context.Search with { WordPenalty = WholeWordPenalty, Beam = WholeWordBeam }
            : context.Search with { WordPenalty = 0, MaxActive = tokens };
    }

    public override void Attach(AttachContext context)
    {
        RobustSettings settings = new(context.Settings, context.FrontEnd);
        if (context.IsLive)
        {
            VtsMethod.Attach(context, VtsSettings.Of(MethodSettings.Defaults));
            return;
        }

        SectionReader section = context.Load();
        MixtureSet common = context.Gaussians;
        MixtureSet[] clusters = section.ReadList(section.ReadMixtures);
        section.Require(
            clusters.All(set => set.Dimension == common.Dimension && set.Sizes().SequenceEqual(common.Sizes())));
        context.Add(new RobustCompensator(new(context.Hmms, clusters), settings.Vts.GeometryOf(context.FrontEnd), settings));
    }

    // Its own transform would take up the mismatch first, and leave nothing for a stored one to learn.
    internal override MethodSettings WhenAdapted(MethodSettings settings, Chain added) =>
        added.Steps.Any(step => !step.IsStage && step.Method != this && step.Has(MethodEffects.WarpsFeatures))
            ? settings.OverriddenBy(new(new Dictionary<string, string> { [RobustSettings.Transforms.Name] = "false" }))
            : settings;

    // Whole words with many examples gain from finer spectra and slower deltas. Settings that the user changed are kept.
    internal override TrainingJob Prepare(TrainingJob job)
    {
        if (job.Data.FirstOrDefault(utterance => utterance.Source is FeatureSource) is { } ready)
        {
            throw new InputException(
                ready.Source.Origin, "holds features, but robust adds noise to the audio. Use --method vts or nat.");
        }

        bool isWholeWords = (job.Hmms.Units ?? (job.Lexicon is null ? UnitKind.Word : UnitKind.Triphone)) == UnitKind.Word;
        bool isUsual = job.FrontEnd == new FrontEndOptions { Rate = job.FrontEnd.Rate };
        string[] spoken = [.. job.Data.SelectMany(utterance => utterance.Words ?? [])];
        return !isWholeWords || spoken.Length < ExamplesForFineFeatures * spoken.Distinct().Count() ? job : job with
        {
            FrontEnd = isUsual ? job.FrontEnd with { Cepstra = 18, DeltaWindow = 3 } : job.FrontEnd,
            Hmms = job.Hmms with { MixtureScale = 0.5 },
        };
    }
}
