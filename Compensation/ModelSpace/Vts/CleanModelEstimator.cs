using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>
/// One round of noise-adaptive training: Gauss-Newton for the clean Gaussians, and Baum-Welch for weights and transitions.
/// The log-likelihood is that of the model before the round.
/// </summary>
/// <remarks>
/// Each Gaussian resists as if tau frames vouched for it, which keeps in place those that are masked or unseen.
/// </remarks>
internal sealed class CleanModelEstimator(AcousticModel model, NoiseGeometry geometry, double tau = 1)
    : IEstimator<(AcousticModel Model, double LogLikelihood)>
{
    private readonly BaumWelch _baumWelch = new(model);
    private readonly CleanGaussianStep _step = new(model.Mixtures, geometry);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is { Alignment: { } alignment, Acoustics: { Noise: { } noise } acoustics })
        {
            _baumWelch.Accumulate(utterance, statistics);
            _step.Accumulate(SufficientStatistics.Along(alignment, acoustics, model.Mixtures), noise, statistics);
        }
    }

    public (AcousticModel Model, double LogLikelihood) Update(Statistics statistics)
    {
        AcousticModel updated = _baumWelch.Update(statistics);
        var (means, variances) = _step.Take(statistics, tau);
        MixtureSet before = model.Mixtures;
        float[] weights = [.. updated.Mixtures.Weights];
        for (int state = 0; state < before.Count; state++)
        {
            double frames = new MixtureStatistics(before, statistics).Count(state);
            for (int g = before.First(state); g < before.First(state) + before.SizeOf(state); g++)
            {
                weights[g] = float.Lerp(before.Weights[g], weights[g], (float)(frames / (frames + tau)));
            }
        }

        MixtureSet mixtures = new(before.Dimension, before.Sizes(), weights, means, variances);
        return (updated with { Mixtures = mixtures }, BaumWelch.LogLikelihood(statistics));
    }
}
