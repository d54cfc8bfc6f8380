using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Classes;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// vts, taken further. A GMM finds the noise and the channel. A first pass finds the voice from a few utterances, refines
/// the noise of all, and gives a CMLLR transform for whatever mismatch is left. The last pass also allows for bursts.
/// </summary>
internal sealed class RobustCompensator : Compensator
{
    private const int StartComponents = 64, UtterancesForVoice = 6, NoiseSteps = 2;

    private readonly NoiseGeometry _geometry;
    private readonly ChannelPrior _prior;
    private readonly GmmStart _start;
    private readonly MixtureSet _gmm;
    private readonly Voices _voices;
    private readonly TransformRule _transformRule;
    private readonly float[] _stateWeights;

    public RobustCompensator(AcousticModel hmms, FrontEndOptions frontEnd, IReadOnlyList<MixtureSet> voices, bool poolsSpeaker)
    {
        (_voices, _gmm, PoolsSpeaker) = (new(hmms, voices), new GaussianClusters(hmms, StartComponents).Gmm, poolsSpeaker);
        _geometry = new(frontEnd, phase: 1);
        _prior = ChannelPrior.Usual(_geometry);
        _start = new(_gmm, _geometry, _prior);
        _transformRule = new(TransformForm.Block, frontEnd.Statics, FramesPerUnknown: 25, PriorFrames: 300);
        _stateWeights = FrameTargets.StateWeights(hmms, silence: 1);
    }

    public override bool PoolsSpeaker { get; }

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        UtteranceFeatures[] speaker = [.. utterances.Select(utterance => utterance.Features)];
        TaylorExpansion expansion = new(_geometry);
        SpeakerConditions conditions = _start.Estimate([.. speaker.Select(features => features.Vectors)]);
        var paths = new Alignment?[speaker.Length];
        MixtureSet voice = FindVoice(speaker, conditions.Utterances, expansion, align, paths);
        BurstyNoise bursty = new(_geometry, expansion.Over(_gmm), expansion.Over(voice));

        var seen = new SeenBlock[speaker.Length][];
        for (int u = 0; u < speaker.Length; u++)
        {
            var (frames, noise) = (speaker[u].Vectors, conditions.Utterances[u]);
            Acoustics calm = new(speaker[u], bursty.Calm(frames, noise));
            paths[u] = (paths[u] ?? align(calm)) is { } path ? bursty.BetweenBursts(path, frames, noise) : null;
            seen[u] = paths[u] is { } between ? SeenGaussians.Along(between, calm, voice) : [];
        }

        NoiseModel[] noises = new NoiseReestimator(_geometry, _prior).Improve(conditions, seen, NoiseSteps).Utterances;
        AffineTransform? transform = FindTransform(speaker, noises, paths, bursty);
        return [.. speaker.Zip(noises, (features, noise) => bursty.Hear(features, noise, transform?.Start(features.Vectors)))];
    }

    // Keeps the paths that it finds, which spares those utterances another pass.
    private MixtureSet FindVoice(
        UtteranceFeatures[] speaker, NoiseModel[] noises, TaylorExpansion expansion, Aligner align, Alignment?[] paths)
    {
        if (_voices.Count == 0)
        {
            return _voices.Common;
        }

        FrameMatrix evidence = new(_voices.Count);
        Func<NoiseModel, MixtureSet> noisyCommon = expansion.Over(_voices.Common);
        for (int u = 0; u < speaker.Length; u += (speaker.Length + UtterancesForVoice - 1) / UtterancesForVoice)
        {
            if ((paths[u] = align(new(speaker[u], noisyCommon(noises[u])))) is { } path)
            {
                _voices.Listen(speaker[u].Vectors, path, clean => expansion.Over(clean)(noises[u]), evidence);
            }
        }

        return _voices.Mix(evidence);
    }

    private AffineTransform? FindTransform(
        UtteranceFeatures[] speaker, NoiseModel[] noises, Alignment?[] paths, BurstyNoise bursty)
    {
        TransformStatistics statistics = new(_gmm.Dimension);
        foreach (var (features, noise, path) in speaker.Zip(noises, paths))
        {
            foreach (Alignment piece in path?.Pieces() ?? [])
            {
                GaussianScorer calm = bursty.Calm(features.Vectors, noise);
                statistics.Add(features.Vectors, FrameTargets.Of(piece, calm, calm.Gaussians, _stateWeights)[0]);
            }
        }

        return _transformRule.SolveOrBackOff(statistics);
    }
}
