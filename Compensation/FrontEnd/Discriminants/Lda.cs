using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Training.Estimation;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

internal sealed class Lda : Method
{
    private const int MlltSweeps = 20, MostFrames = 1_000_000;

    private static readonly MethodOption<int> Context =
        MethodOption.Whole("context", 4, 0, 15, "The frames spliced on each side.").Fitted();

    private static readonly MethodOption<int> Dimensions =
        MethodOption.Whole("dimensions", 39, 1, 200, "The features kept.").Fitted();

    private static readonly MethodOption<bool> UsesMllt =
        MethodOption.Flag("mllt", true, "Whether to turn the result so that diagonal Gaussians suit it.").Fitted();

    public override string Name => "lda";

    public override string Description =>
        "Replaces deltas by the mix of nearby frames that best tells states apart (LDA and MLLT).";

    public override IReadOnlyList<MethodOption> Options => [Context, Dimensions, UsesMllt];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Vectors,
        MethodNeeds.Fitting | MethodNeeds.MatchedModel,
        MethodEffects.WarpsFeatures | MethodEffects.MixesBands | MethodEffects.ReplacesDeltas);

    public override void Fit(FitContext context)
    {
        int statics = context.FrontEnd.Statics, reach = context.Settings.Get(Context), wanted = context.Settings.Get(Dimensions);
        TrainingSet speech = context.Aligned(context.Speech.Sample(MostFrames));
        ClassScatter scatter = speech.Estimate(new LdaEstimator(context.Hmms, statics, reach), "Fitting LDA");
        int dimensions = Math.Min(wanted, Math.Min(statics * (2 * reach + 1), scatter.Classes - 1));
        if (dimensions < 1)
        {
            throw new InputException(speech.Corpus.Name, "has too little speech that fits its transcripts to fit lda. Add more.");
        }

        if (dimensions < wanted)
        {
            context.Logger.LogWarning(
                "lda keeps {Kept} features, not {Wanted}: the spliced frames and the states allow no more.", dimensions, wanted);
        }

        Matrix<double> matrix = scatter.Discriminants(dimensions);
        if (context.Settings.Get(UsesMllt))
        {
            MlltEstimator estimator = new(context.Hmms, new(statics, reach, matrix.ToArray()), dimensions);
            Mllt mllt = speech.Estimate(estimator, "Fitting MLLT");
            double before = mllt.LogLikelihood;
            for (int sweep = 0; sweep < MlltSweeps; sweep++)
            {
                speech.Run.Cancellation.ThrowIfCancellationRequested();
                mllt.Sweep();
            }

            context.Logger.LogDebug("MLLT raised the log-likelihood by {Gain:F2} a frame.", mllt.LogLikelihood - before);
            matrix = mllt.Transform * matrix;
        }

        context.Save(1, section => StoredMatrix.Write(section, matrix.ToArray()));
    }

    public override void Attach(AttachContext context)
    {
        int statics = context.FrontEnd.Statics, reach = context.Settings.Get(Context);
        context.Add(new ProjectionStage(statics, reach, StoredMatrix.Read(context.Load(), statics * (2 * reach + 1))));
    }
}
