using AsrEngine.Data;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>Learns the matrix of a <see cref="ProjectionStage"/>: LDA of spliced frames, and then perhaps MLLT.</summary>
/// <param name="statics">The features of each frame that are spliced.</param>
/// <param name="context">The frames on each side.</param>
/// <param name="wanted">The most rows.</param>
internal sealed class LdaTrainer(int statics, int context, int wanted)
{
    public const int MostFrames = 1_000_000;

    private const int MlltSweeps = 20;

    /// <param name="speech">Aligned with the states of the HMMs.</param>
    /// <param name="hmms">Their states are the classes.</param>
    /// <param name="usesMllt">Whether to turn the result so that diagonal Gaussians suit it.</param>
    public double[,] Train(TrainingSet speech, AcousticModel hmms, bool usesMllt = true)
    {
        ClassScatter scatter = speech.Estimate(new LdaEstimator(hmms, statics, context), "Fitting LDA");
        int dimensions = Math.Min(wanted, Math.Min(statics * (2 * context + 1), scatter.Classes - 1));
        if (dimensions < 1)
        {
            throw new InputException(speech.Corpus.Name, "has too little speech that fits its transcripts to fit lda. Add more.");
        }

        Matrix<double> matrix = scatter.Discriminants(dimensions);
        if (!usesMllt)
        {
            return matrix.ToArray();
        }

        Mllt mllt = speech.Estimate(new MlltEstimator(hmms, new(statics, context, matrix.ToArray()), dimensions), "Fitting MLLT");
        double before = mllt.LogLikelihood;
        for (int sweep = 0; sweep < MlltSweeps; sweep++)
        {
            speech.Run.Cancellation.ThrowIfCancellationRequested();
            mllt.Sweep();
        }

        speech.Logger.LogDebug("MLLT raised the log-likelihood by {Gain:F2} a frame.", mllt.LogLikelihood - before);
        return (mllt.Transform * matrix).ToArray();
    }
}
