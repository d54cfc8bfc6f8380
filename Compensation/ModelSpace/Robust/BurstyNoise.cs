using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Noise as two Gaussians that take turns: the calm noise that is estimated, and a louder, broader one for bursts and swells.
/// The second is a fixed step from the first, since left free it would learn the speech.
/// </summary>
/// <remarks>
/// Not thread-safe. It keeps compensated Gaussians for one utterance at a time, so memory does not grow with a speaker's.
/// </remarks>
/// <param name="geometry">The front end's matrices.</param>
/// <param name="noisyGmm">Compensates a GMM that stands for all speech.</param>
/// <param name="noisyHmms">Compensates the HMMs.</param>
internal sealed class BurstyNoise(
    NoiseGeometry geometry, Func<NoiseModel, MixtureSet> noisyGmm, Func<NoiseModel, MixtureSet> noisyHmms)
{
    private const int Block = IAcousticScorer.BlockFrames, CalmForm = 0, Forms = 2, ShareRounds = 2;
    private const float BurstNepers = 0.7f, BurstVarianceFactor = 3, FirstBurstShare = 0.1f, LeastShare = 0.01f;

    // Neighbouring frames overlap, so each counts as only part of a fresh look at the noise.
    private const float Stay = 0.97f, EvidenceScale = 0.3f;

    private readonly GaussianScorer?[] _scorers = new GaussianScorer?[Forms];
    private (FrameMatrix? Frames, NoiseModel? Noise, FrameFilter? Filter) _current;

    /// <summary>The utterance as the search should hear it, perhaps through a filter.</summary>
    public Acoustics Hear(UtteranceFeatures features, NoiseModel calm, FrameFilter? filter) =>
        new(features, new SwitchingScorer(
            form => Scorer(features.Vectors, calm, filter, form), Follow(features.Vectors, calm).Priors));

    public GaussianScorer Calm(FrameMatrix frames, NoiseModel calm) => Scorer(frames, calm, filter: null, CalmForm);

    /// <summary>The part of a path that was spent in the calm noise.</summary>
    public Alignment BetweenBursts(Alignment path, FrameMatrix frames, NoiseModel calm)
    {
        FrameMatrix posteriors = Follow(frames, calm).Posteriors;
        Occupation Weighed(Occupation visit) => visit with { Weight = visit.Weight * posteriors[visit.Frame][CalmForm] };
        return path with { Occupations = Array.ConvertAll(path.Occupations.ToArray(), Weighed) };
    }

    /// <summary>Finds when the bursts sound, and how common they are.</summary>
    private NoiseTrack Follow(FrameMatrix frames, NoiseModel calm)
    {
        FrameMatrix logLikelihoods = new(Forms, frames.Count);
        float[] scores = new float[Block];
        for (int form = 0; form < Forms; form++)
        {
            GaussianScorer scorer = new(noisyGmm(InForm(calm, form)), frames);
            for (int t = 0; t < frames.Count; t++)
            {
                if (t % Block == 0)
                {
                    scorer.Score(t, Math.Min(Block, frames.Count - t), [0], scores);
                }

                logLikelihoods[t][form] = scores[t % Block];
            }
        }

        NoiseTrack track = NoiseTrack.Follow(logLikelihoods, [1 - FirstBurstShare, FirstBurstShare], Stay, EvidenceScale);
        for (int round = 1; round < ShareRounds; round++)
        {
            float[] shares = Array.ConvertAll(track.Shares(), share => (share + LeastShare) / (1 + Forms * LeastShare));
            track = NoiseTrack.Follow(logLikelihoods, shares, Stay, EvidenceScale);
        }

        return track;
    }

    private GaussianScorer Scorer(FrameMatrix frames, NoiseModel calm, FrameFilter? filter, int form)
    {
        if (frames != _current.Frames || !ReferenceEquals(calm, _current.Noise) || !ReferenceEquals(filter, _current.Filter))
        {
            _current = (frames, calm, filter);
            Array.Clear(_scorers);
        }

        return _scorers[form] ??= new(noisyHmms(InForm(calm, form)), frames) { Filter = filter };
    }

    private NoiseModel InForm(NoiseModel calm, int form) => form == CalmForm ? calm : calm with
    {
        Mean = [.. calm.Mean.Zip(geometry.UnitGain, (mean, unit) => mean + unit * BurstNepers * 2 / geometry.Mismatch.Exponent)],
        Variance = Array.ConvertAll(calm.Variance, variance => variance * BurstVarianceFactor),
    };
}
