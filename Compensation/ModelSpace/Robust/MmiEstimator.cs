using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// One round of discriminative training through vts. Each clean Gaussian moves toward the noisy frames that it should have won
/// and away from those that it won wrongly. The curvature counts both kinds, which is extended Baum-Welch with E = 2.
/// </summary>
internal sealed class MmiEstimator(AcousticModel model, NoiseGeometry geometry, BoostedMmi mmi, double tau)
    : IEstimator<(AcousticModel Model, double Objective)>
{
    private const long ObjectiveKey = -1;

    private readonly CleanGaussianStep _step = new(model.Mixtures, geometry);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance.Acoustics is { Noise: { } noise } acoustics
            && mmi.Compare(utterance.Source, acoustics.Scorer) is { } found)
        {
            _step.Accumulate(SufficientStatistics.Along(found.Numerator, acoustics, model.Mixtures), noise, statistics);
            _step.Accumulate(
                SufficientStatistics.Along(found.Denominator, acoustics, model.Mixtures), noise, statistics, sign: -1);
            double[] totals = statistics.Block(ObjectiveKey, 2);
            totals[0] += found.LogPosterior;
            totals[1] += acoustics.Scorer.FramesReady;
        }
    }

    public (AcousticModel Model, double Objective) Update(Statistics statistics)
    {
        var (means, variances) = _step.Take(statistics, tau);
        double[] totals = statistics.Block(ObjectiveKey, 2);
        return (model with { Mixtures = model.Mixtures.With(means, variances) }, totals[0] / Math.Max(totals[1], 1));
    }
}
