using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// Noise and channel with no decoding: the noise from the quiet frames, the gain from the loud ones, and then EM against a GMM.
/// A first pass that starts from no channel at all is too wrong to recover from a strong one.
/// </summary>
/// <param name="gmm">Stands for all clean speech. With none, the channel stays at zero.</param>
/// <param name="geometry">The front end's matrices.</param>
internal sealed class GmmStart(MixtureSet? gmm, NoiseGeometry geometry)
{
    private const double LoudShare = 0.1;
    private const int Rounds = 3;

    private readonly float _loudLevel = gmm is null ? 0 : LoudLevel(gmm, geometry);

    public CleanModel? Gmm { get; } = gmm is null ? null : new(gmm);

    /// <summary>The GMM scores one frame in so many, which then counts for them all.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>The level above which the loudest tenth of a GMM's frames lie.</summary>
    public static float LoudLevel(MixtureSet gmm, NoiseGeometry geometry)
    {
        double share = 0;
        int loud = Enumerable.Range(0, gmm.GaussianCount)
            .OrderByDescending(g => geometry.Quiet.Loudness(gmm.Mean(g)))
            .First(g => (share += gmm.Weights[g]) >= LoudShare);
        return geometry.Quiet.Loudness(gmm.Mean(loud));
    }

    /// <summary>The conditions of one speaker's utterances, none of which is empty.</summary>
    /// <param name="utterances">Their frames.</param>
    /// <param name="prior">What is known of this speaker's channel.</param>
    public SpeakerConditions Estimate(IReadOnlyList<FrameMatrix> utterances, ChannelPrior prior)
    {
        NoiseModel[] quiet = [.. utterances.Select(geometry.Quiet.Estimate)];
        if (Gmm is null || quiet.Length == 0)
        {
            return new(quiet, new float[geometry.Statics]);
        }

        FrameMatrix[] thinned = [.. utterances.Select(Thinned)];
        float gain = thinned.Zip(quiet, Gain).Average() - geometry.Quiet.Loudness(prior.Centre);
        float[] channel = [.. geometry.UnitGain.Zip(prior.Centre, (unit, centre) => centre + unit * gain)];
        SpeakerConditions conditions = new([.. quiet.Select(noise => noise with { Channel = channel })], channel);
        TaylorExpansion expansion = new(geometry);
        NoiseReestimator reestimator = new(geometry, prior);
        for (int round = 0; round < Rounds; round++)
        {
            StatisticsBlock[][] seen =
            [
                .. thinned.Zip(
                    conditions.Utterances,
                    (frames, noise) => SufficientStatistics.Under(Gmm.AddNoise(noise, expansion), frames, Gmm.Gaussians, Stride)),
            ];
            conditions = reestimator.Improve(conditions, seen, steps: 1);
        }

        return conditions;
    }

    private FrameMatrix Thinned(FrameMatrix frames)
    {
        if (Stride == 1)
        {
            return frames;
        }

        FrameMatrix thinned = new(frames.Width, (frames.Count + Stride - 1) / Stride);
        for (int t = 0; t < thinned.Count; t++)
        {
            frames[t * Stride].CopyTo(thinned[t]);
        }

        return thinned;
    }

    // How much louder the speech is than the model's, once the noise's magnitude is taken from the loud frames'.
    private float Gain(FrameMatrix frames, NoiseModel noise)
    {
        float loud = Selection.NthSmallest(geometry.Quiet.Levels(frames), (int)((frames.Count - 1) * (1 - LoudShare)));
        float scale = geometry.Mismatch.Exponent / 2;
        float speechShare = Math.Max(1 - MathF.Exp((geometry.Quiet.Loudness(noise.Mean) - loud) * scale), 0.1f);
        return loud + MathF.Log(speechShare) / scale - _loudLevel;
    }
}
