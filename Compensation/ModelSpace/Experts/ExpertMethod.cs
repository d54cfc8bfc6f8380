using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>Where the weights of the experts come from.</summary>
internal enum WeightSource
{
    Equal,

    /// <summary>Maximum likelihood on transcribed noisy speech, in training.</summary>
    Trained,

    /// <summary>Maximum likelihood on a first pass over each speaker, in decoding.</summary>
    Unsupervised,
}

/// <summary>What multiband and multistream share: everything but how the features are divided.</summary>
internal abstract class ExpertMethod(MethodNeeds features) : Method
{
    protected static readonly MethodOption<WeightSource> Weights = MethodOption.Choice(
        "weights", WeightSource.Equal, "Equal, trained on noisy speech, or fitted to a first pass over each speaker.");

    protected static readonly MethodOption<ExpertSet> Experts = MethodOption
        .Choice("experts", ExpertSet.All, "One for every subset of the parts, or one for each part alone.").Fitted();

    private const int FramesPerClass = 1500;

    protected enum ExpertSet
    {
        All,
        Single,
    }

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        features | MethodNeeds.Gaussians | MethodNeeds.WholeUtterance | settings.Get(Weights) switch
        {
            WeightSource.Trained => MethodNeeds.Fitting | MethodNeeds.NoisyData,
            WeightSource.Unsupervised => MethodNeeds.FirstPass,
            _ => MethodNeeds.None,
        },
        MethodEffects.ReplacesScorer);

    public override void Fit(FitContext context)
    {
        if (context.Settings.Get(Weights) != WeightSource.Trained)
        {
            return;
        }

        var (model, weights) = Equal(context.Hmms, context.FrontEnd, context.Settings);
        TrainingSet sample = context.Noisy!.Sample(FramesPerClass * weights.Classes.Length);
        for (int iteration = 0; iteration < ExpertWeights.Iterations; iteration++)
        {
            weights = context.Aligned(sample, new ExpertCompensator(model, weights, adapts: false))
                .Estimate(new WeightStep(weights), "Weighing the experts");
        }

        IEnumerable<string> trust = weights.Streams.Select((name, b) =>
            FormattableString.Invariant($"{name} {weights.Classes.Select((_, k) => weights.Trust(k, b)).Average():F2}"));
        context.Logger.LogInformation("The mean trust in each part: {Trust}.", string.Join(", ", trust));
        context.Save(1, section => section.Write(weights.Weights));
    }

    public override void Attach(AttachContext context)
    {
        var (model, weights) = Equal(context.Hmms, context.FrontEnd, context.Settings);
        WeightSource source = context.Settings.Get(Weights);
        if (source == WeightSource.Trained)
        {
            SectionReader section = context.Load();
            float[] stored = section.ReadFloats(weights.Weights.Length);
            section.Require(stored.Zip(weights.Weights).All(pair => pair.Second > 0 ? pair.First > 0 : pair.First == 0));
            weights = weights.With(stored);
        }

        context.Add(new ExpertCompensator(model, weights, adapts: source == WeightSource.Unsupervised));
    }

    protected abstract FeatureSubset[] Streams(FrontEndOptions frontEnd, int dimension, MethodSettings settings);

    private (StreamModel, ExpertWeights) Equal(AcousticModel hmms, FrontEndOptions frontEnd, MethodSettings settings)
    {
        StreamModel model = new(hmms.Mixtures, Streams(frontEnd, hmms.Mixtures.Dimension, settings));
        ExpertWeights weights = ExpertWeights.Equal(hmms, model.Streams);
        return (model, settings.Get(Experts) == ExpertSet.Single ? weights.Single() : weights);
    }

    private sealed class WeightStep(ExpertWeights weights) : IEstimator<ExpertWeights>
    {
        public void Accumulate(TrainingUtterance utterance, Statistics statistics) =>
            weights.Accumulate(((ExpertScorer)utterance.Acoustics!.Scorer).Fits(utterance.Alignment), statistics);

        public ExpertWeights Update(Statistics statistics) => weights.Update(statistics);
    }
}
