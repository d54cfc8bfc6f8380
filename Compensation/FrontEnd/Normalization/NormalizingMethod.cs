using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

/// <summary>The frames that a mean and a variance are taken over.</summary>
internal enum NormalizationScope
{
    Utterance,
    Speaker,
    Running,
}

/// <summary>What a normaliser does, whichever frames it averages over.</summary>
/// <param name="Point">Where it acts.</param>
/// <param name="Scales">Whether it also divides by the deviation.</param>
/// <param name="SparesFirst">Whether the first feature is left as it is, as HTK's _Z leaves the log energy.</param>
internal sealed record NormalizationKind(FrontEndPoint Point, bool Scales, bool SparesFirst = false)
{
    private const double VarianceFloor = 1e-4;

    public float Shift(int feature, double mean) => SparesFirst && feature == 0 ? 0 : (float)mean;

    public float Factor(double variance) => Scales ? 1 / MathF.Sqrt((float)Math.Max(variance, VarianceFloor)) : 1;
}

/// <summary>
/// What cms and cmvn share. Every model keeps the moments of its training data, which is all that the running form needs,
/// so any of them can be used live.
/// </summary>
internal abstract class NormalizingMethod(FrontEndPoint point, bool scales) : Method
{
    private const int SampledUtterances = 50;

    private static readonly MethodOption<NormalizationScope> Scope = MethodOption.Choice(
        "scope", NormalizationScope.Utterance, "The frames to average over. Live partial results always use running.");

    private static readonly MethodOption<double> Memory = MethodOption.Number(
        "memory", 10, 0.1, 3600, "With scope=running, the seconds over which the past fades.");

    public override IReadOnlyList<MethodOption> Options => [Scope, Memory];

    public override MethodTraits Traits(MethodSettings settings) => new(
        point == FrontEndPoint.Statics ? MethodPlace.Statics : MethodPlace.Vectors,
        MethodNeeds.MatchedModel | (settings.Get(Scope) == NormalizationScope.Running ? 0 : MethodNeeds.WholeUtterance),
        scales ? MethodEffects.WarpsFeatures : MethodEffects.None);

    public override void Fit(FitContext context)
    {
        TotalMoments estimator = new(utterance => point == FrontEndPoint.Statics
            ? utterance.Features.Vectors.Columns(0, context.FrontEnd.Statics)
            : utterance.Features.Vectors);
        int stride = Math.Max(1, context.Speech.Corpus.Count / SampledUtterances);
        HashSet<string> sampled = [.. context.Speech.Corpus.Where((_, i) => i % stride == 0).Select(utterance => utterance.Id)];
        double[]? moments = context.Speech.Where(utterance => sampled.Contains(utterance.Id)).Estimate(estimator, "Measuring");
        if ((moments ?? context.Speech.Estimate(estimator, "Measuring")) is { } found)
        {
            context.Save(1, section => section.Write(MixtureGrowth.Singles([found], Moments.Floors(found, 0))));
        }
    }

    public override void Attach(AttachContext context)
    {
        NormalizationScope scope = context.Settings.Get(Scope);
        NormalizationKind kind = new(point, scales, SparesFirst: context.FrontEnd.HasEnergy && !scales);
        if (scope == NormalizationScope.Running || context is { IsLive: true, IsFitted: true })
        {
            SectionReader section = context.Load();
            var training = section.ReadMixtures();
            int widest = context.FrontEnd.Statics * (context.FrontEnd.DeltaOrder + 1);
            section.Require(point == FrontEndPoint.Statics ? training.Dimension == context.FrontEnd.Statics
                : training.Dimension == widest || training.Dimension == context.Gaussians.Dimension);
            context.Add(new RunningNormalizer(kind, new(training), context.Settings.Get(Memory), context.FrontEnd.FrameSeconds));
        }
        else
        {
            context.Add(new PooledNormalizer(kind, scope == NormalizationScope.Speaker));
        }
    }
}
