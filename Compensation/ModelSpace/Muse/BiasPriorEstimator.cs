using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Bias;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// The mean and variance of the biases that forced alignment finds in the training utterances, or in their twins.
/// </summary>
internal sealed class BiasPriorEstimator(AcousticModel hmms, BiasPrior broad) : IEstimator<BiasPrior>
{
    private readonly int _statics = broad.Mean.Length;
    private readonly float[] _stateWeights = FrameTargets.StateWeights(hmms, silence: 1);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is { Acoustics: { Scorer.Gaussians: { } gaussians } acoustics, Alignment: { } alignment })
        {
            FrameTargets targets = FrameTargets.Of(alignment, acoustics.Scorer, gaussians, _stateWeights)[0];
            double[] moments = new double[Moments.Length(_statics)];
            Moments.OfFrame(new BiasSums(_statics).Add((utterance.Twin ?? acoustics.Features).Vectors, targets).Bias, moments);
            Moments.Add(statistics.Block(0, moments.Length), moments);
        }
    }

    public BiasPrior Update(Statistics statistics)
    {
        double[] moments = statistics.Block(0, Moments.Length(_statics));
        return moments[0] < 2 ? broad : new(
            [.. broad.Mean.Select((_, i) => (float)Moments.Mean(moments, i))],
            [.. broad.Variance.Select((v, i) => Math.Max((float)Moments.Variance(moments, i), BiasPrior.LeastShare * v))]);
    }
}
