using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using static AsrEngine.Compensation.Noise.GmmStart;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// The noise of one utterance as a few Gaussians that take turns: the usual noise, a burst, a lull and a swell.
/// Only the usual one is estimated. The others are fixed steps from it, since left free they would learn the speech.
/// </summary>
internal sealed class ChangingNoise(NoiseGeometry geometry, FrameMatrix frames, NoiseModel usual)
{
    private const int Block = IAcousticScorer.BlockFrames;
    private const float LeastShare = 0.01f;

    // Levels are in nepers of magnitude. Breadths multiply the variances.
    private static readonly (float Level, float Breadth, float Share)[] Forms =
        K("side", 0.5) == 0 ? [(0, 1, 0.9f), ((float)K("step", 0.7), (float)K("widen", 3), 0.1f)] :
        [(0, 1, 0.7f), ((float)K("step", 0.7), (float)K("widen", 3), 0.1f), (-(float)K("side", 0.5), 1, 0.1f), ((float)K("side", 0.5), 1, 0.1f)];

    // Neighbouring frames overlap, so each counts as only part of a fresh look at the noise.
    private static readonly float Stay = (float)K("stay", 0.97), EvidenceScale = (float)K("scale", 0.3);

    private float[] _shares = Array.ConvertAll(Forms, form => form.Share);
    private NoiseTrack? _track;

    public NoiseModel Usual { get; set; } = usual;

    /// <summary>For each frame, the probability of each form given the other frames.</summary>
    public FrameMatrix Priors => _track!.Priors;

    /// <summary>The noise in one of its forms. Form 0 is the usual one.</summary>
    public static NoiseModel InForm(NoiseModel usual, int form, NoiseGeometry geometry) => usual with
    {
        Mean = [.. usual.Mean.Zip(geometry.UnitGain, (mean, unit) => mean + unit * Forms[form].Level * 2 / geometry.Mismatch.Exponent)],
        Variance = Array.ConvertAll(usual.Variance, variance => variance * Forms[form].Breadth),
    };

    /// <summary>Finds when each form sounds, with a GMM to stand for the speech.</summary>
    public void Follow(Func<NoiseModel, MixtureSet> noisyGmm)
    {
        FrameMatrix logLikelihoods = new(Forms.Length, frames.Count);
        float[] scores = new float[Block];
        for (int form = 0; form < Forms.Length; form++)
        {
            GaussianScorer scorer = new(noisyGmm(InForm(Usual, form, geometry)), frames);
            for (int t = 0; t < frames.Count; t++)
            {
                if (t % Block == 0)
                {
                    scorer.Score(t, Math.Min(Block, frames.Count - t), [0], scores);
                }

                logLikelihoods[t][form] = scores[t % Block];
            }
        }

        for (int round = 0; round < K("trounds", 2); round++)
        {
            _track = NoiseTrack.Follow(logLikelihoods, _shares, Stay, EvidenceScale);
            _shares = Array.ConvertAll(_track.Shares(), share => (share + LeastShare) / (1 + LeastShare * Forms.Length));
        }
    }

    /// <summary>The part of a path that was spent in the usual noise.</summary>
    public Alignment InUsualNoise(Alignment path) => path with
    {
        Occupations = Array.ConvertAll(
            path.Occupations.ToArray(), visit => visit with { Weight = visit.Weight * _track!.Posteriors[visit.Frame][0] }),
    };
}
