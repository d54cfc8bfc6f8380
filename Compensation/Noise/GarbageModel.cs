using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// What is neither the user's speech nor steady noise. One Gaussian of noise fits babble and clatter worse than words do, so
/// words spread over them. Here silence may also be a distant talker or another sound, added to the noise by the Taylor series.
/// </summary>
/// <remarks>
/// Immutable. The sounds are only as loud as the noise's own swings suggest, so in quiet or in steady noise they take no speech.
/// </remarks>
internal sealed class GarbageModel
{
    private const int TalkerComponents = 32;

    // Part of the noise's mean and variance is these very sounds, so the noise beneath them is a deviation softer, and steadier.
    private const float VarianceBeneath = 0.7f;

    // Log weights beside the states of silence. Under the strict one, only words that stand well out survive.
    private const float UsualBias = -1.2f, StrictBias = 2.3f;

    // In nepers, or 20 dB. A room's echo after the words also swings widely, but far above the floor, and is no other talker.
    private const float MostOverFloor = 2.3f;

    // How far a loud frame of the sounds lies above the noise, in deviations of the noise's level.
    private static readonly float[] Rises = [2, 4];

    private readonly NoiseGeometry _geometry;
    private readonly CleanModel _sounds;
    private readonly bool[] _isFiller;
    private readonly float _loudLevel, _bias;

    /// <param name="hmms">Their Gaussians, merged into a few, stand for a distant talker.</param>
    /// <param name="geometry">The front end's matrices.</param>
    /// <param name="trained">A GMM of other sounds at any level, if training has made one.</param>
    /// <param name="favour">Nats a frame that the garbage gains, for Gaussians that were trained against it.</param>
    public GarbageModel(AcousticModel hmms, NoiseGeometry geometry, MixtureSet? trained = null, float favour = 0)
    {
        MixtureSet talker = new GaussianClusters(hmms, TalkerComponents).Gmm;
        (_geometry, _isFiller, _bias) = (geometry, hmms.FillerStates(), UsualBias + favour);
        _loudLevel = GmmStart.LoudLevel(talker, geometry);
        _sounds = new(trained is null ? talker : Pooled([talker, AsLoudAsSpeech(trained)]));
    }

    /// <summary>An utterance whose scorer holds the model in its noise, with the garbage beside silence.</summary>
    public Acoustics AddTo(Acoustics noisy, TaylorExpansion expansion, PauseModel? pauses = null) =>
        AddTo(noisy, expansion, pauses, _bias);

    /// <summary>
    /// Makes a pass with the garbage. If that finds long pauses, words may still hide in them, so a strict pass marks them out.
    /// </summary>
    public (Alignment? Path, PauseModel? Pauses) Align(Acoustics noisy, TaylorExpansion expansion, Aligner align)
    {
        Alignment? path = align(AddTo(noisy, expansion));
        return path is not null
            && PauseModel.IsWorthSeeking(path, _isFiller)
            && align(AddTo(noisy, expansion, null, StrictBias)) is { } strict
            && PauseModel.Find(strict, _isFiller) is { } pauses
            ? (strict, pauses)
            : (path, null);
    }

    /// <summary>One mixture of several, in equal shares.</summary>
    private static MixtureSet Pooled(MixtureSet[] gmms)
    {
        List<float> weights = [], means = [], variances = [];
        foreach (MixtureSet gmm in gmms)
        {
            weights.AddRange(gmm.Weights.ToArray().Select(weight => weight / gmms.Length));
            means.AddRange(gmm.Means);
            variances.AddRange(gmm.Variances);
        }

        return new(gmms[0].Dimension, [weights.Count], [.. weights], [.. means], [.. variances]);
    }

    private Acoustics AddTo(Acoustics noisy, TaylorExpansion expansion, PauseModel? pauses, float bias)
    {
        NoiseModel noise = noisy.Noise!;
        return noisy with { Scorer = new GarbageScorer(noisy.Scorer, noisy.Features.Vectors, _isFiller, Score) };

        float[] Score(FrameMatrix frames)
        {
            float floor = _geometry.Quiet.Floor(frames);
            MixtureSet gmm = Pooled([.. Rises.Select(rise => _sounds.AddNoise(Beneath(noise, rise, floor), expansion))]);
            float[] scores = new GaussianScorer(gmm, frames).ScoreAll(0);
            TensorPrimitives.Add(scores, bias, scores);
            pauses?.AddTo(scores, frames, _geometry.Quiet);
            return scores;
        }
    }

    /// <summary>The noise under the sounds, with a channel that sets their level: at most that of the speech.</summary>
    private NoiseModel Beneath(NoiseModel noise, float rise, float floor)
    {
        float deviation = _geometry.Quiet.LoudnessDeviation(noise.Variance), scale = _geometry.Mismatch.Exponent / 2;
        float loud = _geometry.Quiet.Loudness(noise.Mean) + MathF.Log(MathF.Exp(rise * deviation * scale) - 1) / scale;
        loud = Math.Min(loud, floor + MostOverFloor / scale);
        float gain = Math.Min(loud - _loudLevel - _geometry.Quiet.Loudness(noise.Channel), 0);
        return new(
            Louder(noise.Mean, -deviation),
            Array.ConvertAll(noise.Variance, variance => variance * VarianceBeneath),
            Louder(noise.Channel, gain));
    }

    private float[] Louder(float[] statics, float gain) => [.. statics.Zip(_geometry.UnitGain, (x, unit) => x + unit * gain)];

    private MixtureSet AsLoudAsSpeech(MixtureSet gmm)
    {
        float gain = _loudLevel - GmmStart.LoudLevel(gmm, _geometry);
        float[] means = [.. gmm.Means];
        for (int g = 0; g < gmm.GaussianCount; g++)
        {
            Span<float> statics = means.AsSpan(g * gmm.Dimension, _geometry.Statics);
            TensorPrimitives.MultiplyAdd(_geometry.UnitGain, gain, statics, statics);
        }

        return gmm.With(means, [.. gmm.Variances]);
    }
}
