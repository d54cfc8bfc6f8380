using AsrEngine.Compensation.ModelSpace.Classes;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// Noise and channel with no decoding: the noise from the quiet frames, the gain from the loud ones, and then EM against a GMM.
/// A first pass that starts from no channel at all is too wrong to recover from a strong one.
/// </summary>
internal sealed class GmmStart
{
    private const double LoudShare = 0.1;
    private const int Rounds = 3;

    private readonly NoiseGeometry _geometry;
    private readonly ChannelPrior _prior;
    private readonly MixtureSet? _gmm;
    private readonly GaussianLanes[] _blocks = [];
    private readonly float _loudLevel;

    /// <summary>With a GMM of so many components made from the HMMs. With none, the channel stays at zero.</summary>
    public GmmStart(AcousticModel hmms, NoiseGeometry geometry, ChannelPrior prior, int components)
        : this(components == 0 ? null : new GaussianClusters(hmms, components).Gmm, geometry, prior)
    {
    }

    public GmmStart(MixtureSet? gmm, NoiseGeometry geometry, ChannelPrior prior)
    {
        (_gmm, _geometry, _prior) = (gmm, geometry, prior);
        if (gmm is not null)
        {
            (_blocks, _loudLevel) = (GaussianLanes.Split(gmm), LoudLevel(gmm));
        }
    }

    /// <summary>The GMM hears one frame in so many, which then counts for them all.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>The conditions of one speaker's utterances, none of which is empty.</summary>
    /// <param name="utterances">Their frames.</param>
    /// <param name="prior">What is known of this speaker's channel, if that is more than of anyone's.</param>
    public SpeakerConditions Estimate(IReadOnlyList<FrameMatrix> utterances, ChannelPrior? prior = null)
    {
        prior ??= _prior;
        NoiseModel[] quiet = [.. utterances.Select(_geometry.Quiet.Estimate)];
        if (_gmm is null || quiet.Length == 0)
        {
            return new(quiet, new float[_geometry.Statics]);
        }

        FrameMatrix[] heard = [.. utterances.Select(Thinned)];
        float gain = heard.Zip(quiet, Gain).Average() - _geometry.Quiet.Loudness(prior.Centre);
        float[] channel = [.. _geometry.UnitGain.Zip(prior.Centre, (unit, centre) => centre + unit * gain)];
        SpeakerConditions conditions = new([.. quiet.Select(noise => noise with { Channel = channel })], channel);
        TaylorExpansion expansion = new(_geometry);
        NoiseReestimator reestimator = new(_geometry, prior);
        for (int round = 0; round < Rounds; round++)
        {
            SeenBlock[][] seen =
            [
                .. heard.Zip(
                    conditions.Utterances,
                    (frames, noise) => SeenGaussians.Under(expansion.Compensate(_gmm, _blocks, noise), frames, _gmm, Stride)),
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

    // The level above which the loudest tenth of the training frames lay.
    private float LoudLevel(MixtureSet gmm)
    {
        double share = 0;
        int loud = Enumerable.Range(0, gmm.GaussianCount)
            .OrderByDescending(g => _geometry.Quiet.Loudness(gmm.Mean(g)))
            .First(g => (share += gmm.Weights[g]) >= LoudShare);
        return _geometry.Quiet.Loudness(gmm.Mean(loud));
    }

    // How much louder the speech is than the model's, once the noise's magnitude is taken from the loud frames'.
    private float Gain(FrameMatrix frames, NoiseModel noise)
    {
        float[] levels = new float[frames.Count];
        for (int t = 0; t < levels.Length; t++)
        {
            levels[t] = _geometry.Quiet.Loudness(frames[t]);
        }

        Array.Sort(levels);
        float loud = levels[(int)((levels.Length - 1) * (1 - LoudShare))], scale = _geometry.Mismatch.Exponent / 2;
        float speechShare = Math.Max(1 - MathF.Exp((_geometry.Quiet.Loudness(noise.Mean) - loud) * scale), 0.1f);
        return loud + MathF.Log(speechShare) / scale - _loudLevel;
    }
}
