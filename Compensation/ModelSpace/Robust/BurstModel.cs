using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Noise as two Gaussians that take turns: the calm noise that is estimated, and a louder, broader one for bursts and swells.
/// The second is a fixed step from the first, since left free it would learn the speech.
/// </summary>
/// <param name="gmm">Stands for all speech, in finding when the bursts sound.</param>
/// <param name="geometry">The front end's matrices.</param>
/// <param name="gain">How much louder a burst is, in nepers of magnitude.</param>
/// <param name="varianceFactor">How much broader.</param>
internal sealed class BurstModel(CleanModel gmm, NoiseGeometry geometry, float gain, float varianceFactor)
{
    private const int Calm = 0, Burst = 1;
    private const float FirstBurstShare = 0.1f, LeastShare = 0.01f;

    // Neighbouring frames overlap, so each counts as only part of a fresh look at the noise.
    private const float Stay = 0.97f, EvidenceScale = 0.3f;

    /// <summary>Scores an utterance, whose scorer holds the clean model in the calm noise, under both noises.</summary>
    public Acoustics Apply(Acoustics calm, CleanModel clean, TaylorExpansion expansion)
    {
        NoiseTrack track = Follow(calm, expansion);
        IAcousticScorer loud = clean.InNoise(calm, BurstOver(calm.Noise!), expansion).Scorer;
        return calm.With(new Estimate("bursts", EstimateKind.Track, track.Posteriors.Columns(Burst, 1))) with
        {
            Scorer = new SwitchingScorer([calm.Scorer, loud], track.Priors),
        };
    }

    /// <summary>The part of a path that was spent in the calm noise.</summary>
    public Alignment BetweenBursts(Alignment path, Acoustics calm, TaylorExpansion expansion)
    {
        FrameMatrix posteriors = Follow(calm, expansion).Posteriors;
        Occupation Weighed(Occupation visit) => visit with { Weight = visit.Weight * posteriors[visit.Frame][Calm] };
        return path with { Occupations = Array.ConvertAll(path.Occupations.ToArray(), Weighed) };
    }

    /// <summary>Finds when the bursts sound, once to learn how common they are and then again.</summary>
    private NoiseTrack Follow(Acoustics utterance, TaylorExpansion expansion)
    {
        FrameMatrix frames = utterance.Features.Vectors, logLikelihoods = new(2, frames.Count);
        foreach (var (column, noise) in new[] { utterance.Noise!, BurstOver(utterance.Noise!) }.Index())
        {
            float[] scores = new GaussianScorer(gmm.AddNoise(noise, expansion), frames).ScoreAll(0);
            for (int t = 0; t < frames.Count; t++)
            {
                logLikelihoods[t][column] = scores[t];
            }
        }

        float[] shares = NoiseTrack.Follow(logLikelihoods, [1 - FirstBurstShare, FirstBurstShare], Stay, EvidenceScale).Shares();
        return NoiseTrack.Follow(
            logLikelihoods, Array.ConvertAll(shares, share => (share + LeastShare) / (1 + 2 * LeastShare)), Stay, EvidenceScale);
    }

    private NoiseModel BurstOver(NoiseModel calm) => calm with
    {
        Mean = [.. calm.Mean.Zip(geometry.UnitGain, (mean, unit) => mean + unit * gain * 2 / geometry.Mismatch.Exponent)],
        Variance = Array.ConvertAll(calm.Variance, variance => variance * varianceFactor),
    };
}
