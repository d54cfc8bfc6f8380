using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Bias;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>Multipath stochastic equalization (Kermorvant and Mokbel 1999). The paper has scale=false,silence=shared.</summary>
internal sealed class MuseMethod : Method
{
    // Chosen on the digits' development sets, where it matters little from 0.01 to 0.2.
    private const float ScaleVariance = 0.05f;

    private static readonly MethodOption<bool> Scale = MethodOption.Flag(
        "scale", true, "Whether a path also learns how far noise has shrunk the range of each static.").Formerly(false);

    private static readonly MethodOption<SilenceBias> Silence = MethodOption.Choice(
        "silence", SilenceBias.Own, "Whether silence has a bias of its own, or shares that of speech.")
        .Formerly(SilenceBias.Shared);

    private static readonly MethodOption<BiasEstimate> Estimate = MethodOption.Choice(
        "estimate", BiasEstimate.Map, "The prior's weight at frame t: 0, 1, t alpha^t, or alpha + ... + alpha^t.");

    private static readonly MethodOption<double> Alpha =
        MethodOption.Number("alpha", 0.7, 0, 0.999, "The forgetting factor of the decaying and recursive estimates.");

    private static readonly MethodOption<double> Weight =
        MethodOption.Number("weight", 1, 0, 1e9, "A factor on the prior's weight.");

    private static readonly MethodOption<PriorSource> Prior = MethodOption.Choice(
        "prior",
        PriorSource.Broad,
        "As wide as speech itself, or learned in training: on the chain's features, or for raw+muse.").Fitted();

    private static readonly MethodOption<double> Beta =
        MethodOption.Number(
            "beta", 1, 0, 1, "The share of the prior that outlasts each of a speaker's utterances. 1 keeps it fixed.");

    private static readonly MethodOption<PathScoring> Scoring =
        MethodOption.Choice(
            "scoring", PathScoring.Exact, "Whether a frame is scored with or without what it teaches of the bias.");

    private static readonly MethodOption<MixtureUpdate> Update =
        MethodOption.Choice("update", MixtureUpdate.Best, "The Gaussians of a state that a path learns from.");

    public static readonly MethodOption<int> Tokens =
        MethodOption.Whole("tokens", 1, 1, 64, "The paths that survive in each state.");

    private enum SilenceBias
    {
        Own,
        Shared,
    }

    private enum PriorSource
    {
        Broad,
        Learned,
        LearnedRaw,
    }

    public override string Name => "muse";

    public override string Description =>
        "Multipath stochastic equalization: each path of the search fits its own bias and scale, in one pass.";

    public override IReadOnlyList<MethodOption> Options =>
        [Scale, Silence, Estimate, Alpha, Weight, Prior, Beta, Scoring, Update, Tokens];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Tokens, MethodNeeds.Gaussians | (settings.Get(Prior) == PriorSource.Broad ? 0 : MethodNeeds.Fitting));

    public override void Fit(FitContext context)
    {
        if (context.Settings.Get(Prior) == PriorSource.Broad)
        {
            return;
        }

        TrainingSet speech = context.Noisy ?? context.Speech;
        if (context.Settings.Get(Prior) == PriorSource.LearnedRaw)
        {
            speech = speech.PairedWith(new(speech.Corpus, new(context.FrontEnd, []), speech.Run));
        }

        BiasPrior broad = BiasPrior.Broad(context.Hmms, BiasedFeatures.Count(context.FrontEnd, context.Gaussians));
        BiasPrior prior = context.Aligned(speech).Estimate(new BiasPriorEstimator(context.Hmms, broad), "Measuring the biases");
        context.Save(1, section =>
        {
            section.Write(prior.Mean);
            section.Write(prior.Variance);
        });
    }

    public override void Attach(AttachContext context)
    {
        MethodSettings given = context.Settings;
        int statics = BiasedFeatures.Count(context.FrontEnd, context.Gaussians);
        BiasPrior broad = BiasPrior.Broad(context.Hmms, statics), prior = broad;
        if (given.Get(Prior) != PriorSource.Broad)
        {
            SectionReader section = context.Load();
            prior = new(section.ReadFloats(statics), section.ReadFloats(statics));
            section.Require(prior.Variance.Min() > 0);
        }

        MuseSettings settings = new()
        {
            ScaleVariance = given.Get(Scale) ? ScaleVariance : 0,
            SilenceStates = given.Get(Silence) == SilenceBias.Own ? context.Hmms.FillerStates() : null,
            Estimate = given.Get(Estimate),
            Alpha = given.Get(Alpha),
            Weight = given.Get(Weight),
            Beta = given.Get(Beta),
            Scoring = given.Get(Scoring),
            Update = given.Get(Update),
            Tokens = given.Get(Tokens),
        };
        float[] centre = [.. new GaussianClusters(context.Hmms, 1).Gmm.Mean(0)[..statics]];
        context.Add(new MuseCompensator(new(context.Gaussians, statics), settings, prior, broad) { Centre = centre });
    }
}
