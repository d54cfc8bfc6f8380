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
/// vts, taken further. A GMM finds the noise and the channel, and a pass over a few utterances finds the voice.
/// A pass over all of them then refines the noise, and gives a CMLLR transform for whatever mismatch is left.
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
        UtteranceFeatures[] heard = [.. utterances.Select(each => each.Features).Where(features => features.Vectors.Count > 0)];
        Queue<Acoustics> results = new(heard.Length == 0 ? [] : Compensate(heard, align));
        return [.. utterances.Select(utterance => utterance.Features.Vectors.Count > 0 ? results.Dequeue() : utterance)];
    }

    private static UtteranceFeatures Transformed(UtteranceFeatures features, AffineTransform? transform) => transform is null
        ? features
        : features with { Vectors = new MappedFrames(features.Vectors, transform.Start(features.Vectors)).CatchUp() };

    private IEnumerable<Acoustics> Compensate(UtteranceFeatures[] speaker, Aligner align)
    {
        TaylorExpansion expansion = new(_geometry);
        SpeakerConditions conditions = _start.Estimate([.. speaker.Select(features => features.Vectors)]);
        MixtureSet voice = FindVoice(speaker, conditions.Utterances, expansion, align);
        BurstyNoise bursty = new(_geometry, expansion.Over(_gmm), expansion.Over(voice));

        var paths = new Alignment?[speaker.Length];
        var seen = new SeenBlock[speaker.Length][];
        for (int u = 0; u < speaker.Length; u++)
        {
            var (features, noise) = (speaker[u], conditions.Utterances[u]);
            NoiseTrack track = bursty.Follow(features.Vectors, noise);
            paths[u] = align(bursty.Hear(features, noise, track)) is { } path ? BurstyNoise.BetweenBursts(path, track) : null;
            seen[u] = paths[u] is { } calm
                ? SeenGaussians.Along(calm, new(features, bursty.Calm(features.Vectors, noise)), voice)
                : [];
        }

        NoiseModel[] noises = new NoiseReestimator(_geometry, _prior).Improve(conditions, seen, NoiseSteps).Utterances;
        TransformStatistics statistics = new(voice.Dimension);
        foreach (var (features, noise, path) in speaker.Zip(noises, paths).Where(each => each.Third is not null))
        {
            GaussianScorer calm = bursty.Calm(features.Vectors, noise);
            statistics.Add(features.Vectors, FrameTargets.Of(path!, calm, calm.Gaussians, _stateWeights)[0]);
        }

        AffineTransform? transform = _transformRule.SolveOrBackOff(statistics);
        return speaker.Zip(noises, (features, noise) =>
            bursty.Hear(Transformed(features, transform), noise, bursty.Follow(features.Vectors, noise)));
    }

    private MixtureSet FindVoice(UtteranceFeatures[] speaker, NoiseModel[] noises, TaylorExpansion expansion, Aligner align)
    {
        if (_voices.Count == 0)
        {
            return _voices.Common;
        }

        FrameMatrix evidence = new(_voices.Count);
        Func<NoiseModel, MixtureSet> noisyCommon = expansion.Over(_voices.Common);
        for (int u = 0; u < speaker.Length; u += (speaker.Length + UtterancesForVoice - 1) / UtterancesForVoice)
        {
            if (align(new(speaker[u], noisyCommon(noises[u]))) is { } path)
            {
                _voices.Listen(speaker[u].Vectors, path, clean => expansion.Over(clean)(noises[u]), evidence);
            }
        }

        return _voices.Mix(evidence);
    }
}
