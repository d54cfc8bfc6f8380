using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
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

    // A voice's own Gaussians are so sharp in quiet that the right word can fall far behind for a few frames.
    private const double WholeWordBeam = 350;

    // In heavy noise the beam keeps nearly every phone alive, and most of them to no purpose.
    private const int TokensPerWord = 8, LeastTokens = 1000;

    private const int ExamplesForFineFeatures = 100;

    private static readonly MethodOption<int> MostVoices = MethodOption
        .Whole(
            "voices", 8, 1, 64, "The most kinds of voice that get Gaussians of their own. Each adds a model's size to the file.")
        .Fitted();

    private static readonly MethodOption<bool> Pools =
        MethodOption.Flag("pool", true, "Whether a speaker's utterances share evidence about the voice and the channel.");

    public override string Name => "robust";

    public override string Description =>
        "The best system here: vts with bursts and cmllr, over models of each voice trained in noise.";

    public override IReadOnlyList<MethodOption> Options => [MostVoices, Pools];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.Fitting | MethodNeeds.FirstPass | MethodNeeds.WholeUtterance | MethodNeeds.PlainFeatures
            | MethodNeeds.Gaussians,
        MethodEffects.ModelsNoise | MethodEffects.ReplacesScorer);

    public override void Fit(FitContext context)
    {
        MixtureSet[] voices = new RobustTrainer(context).Train(context.Settings.Get(MostVoices));
        context.Save(1, section => section.WriteList(voices, section.Write));
        int tokens = Math.Min(Math.Max(TokensPerWord * context.Lexicon.Words.Count, LeastTokens), context.Search.MaxActive);
        context.Search = context.Hmms.Kind == UnitKind.Word
            ? context.Search with { WordPenalty = WholeWordPenalty, Beam = WholeWordBeam }
            : context.Search with { WordPenalty = 0, MaxActive = tokens };
    }

    public override void Attach(AttachContext context)
    {
        SectionReader section = context.Load();
        MixtureSet common = context.Gaussians;
        MixtureSet[] voices = section.ReadList(section.ReadMixtures);
        section.Require(
            voices.All(voice => voice.Dimension == common.Dimension && voice.Sizes().SequenceEqual(common.Sizes())));
        context.Add(new RobustCompensator(context.Hmms, context.FrontEnd, voices, context.Settings.Get(Pools)));
    }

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
