using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>
/// Gathers the covariance of each Gaussian's frames after LDA. The frames are assigned by the HMMs from before it.
/// In a set that has paths but no scorer, each state's first Gaussian takes them all.
/// </summary>
internal sealed class MlltEstimator(AcousticModel hmms, ProjectionStage lda, int dimension) : IEstimator<Mllt>
{
    private readonly bool[] _isFiller = hmms.FillerStates();

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix projected = StagePipeline.Run([lda], utterance.Features.Vectors);
        float[] posteriors = new float[hmms.Mixtures.LargestSize];
        double[] vector = new double[dimension];
        foreach (Occupation label in utterance.Alignment?.Likeliest() ?? [])
        {
            int size = utterance.Acoustics?.Scorer.Posteriors(label.Frame, label.State, posteriors) ?? 1;
            int gaussian = hmms.Mixtures.First(label.State) + TensorPrimitives.IndexOfMax(posteriors.AsSpan(0, size));
            TensorPrimitives.ConvertChecked<float, double>(projected[label.Frame], vector);
            double weight = _isFiller[label.State] ? LdaEstimator.SilenceWeight : 1;
            new Scatter(dimension).Add(statistics.Block(gaussian, new Scatter(dimension).Length), vector, weight);
        }
    }

    // A Gaussian with fewer frames than dimensions has a singular covariance, along which the objective has no bound.
    // So each gains a few frames' worth of the pooled covariance, which LDA has made the identity.
    public Mllt Update(Statistics statistics)
    {
        const double PriorFrames = 5;
        Matrix<double> prior = Matrix<double>.Build.DenseIdentity(dimension) * PriorFrames;
        return new(dimension,
            from key in statistics.Keys
            let moments = statistics.Block(key, new Scatter(dimension).Length)
            select (moments[0], (new Scatter(dimension).Covariance(moments) * moments[0] + prior) / (moments[0] + PriorFrames)));
    }
}
