using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Classes;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Estimation;
using static AsrEngine.Compensation.Noise.GmmStart;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// vts, taken further. A GMM finds the noise and the channel, a pass over a few utterances finds the voice,
/// and a pass over all of them refines a noise that changes through each utterance.
/// </summary>
internal sealed class RobustCompensator : Compensator
{
    private const int StartComponents = 64, UtterancesForVoice = 8;

    private readonly NoiseGeometry _geometry;
    private readonly ChannelPrior _prior;
    private readonly GmmStart _start;
    private readonly MixtureSet _common, _gmm;
    private readonly Voices _voices;
    private readonly TransformRule _transformRule;
    private readonly float[] _stateWeights;
    private readonly bool[] _isFiller;
    private readonly bool _poolsSpeaker;

    public RobustCompensator(AcousticModel hmms, FrontEndOptions frontEnd, IReadOnlyList<MixtureSet> voices, bool poolsSpeaker)
    {
        (_common, _voices, _isFiller, _poolsSpeaker) = (hmms.Mixtures, new(hmms.Mixtures, voices), hmms.FillerStates(), poolsSpeaker);
        (_geometry, _gmm) = (new(frontEnd, phase: K("phase", 1)), new GaussianClusters(hmms, StartComponents).Gmm);
        _prior = ChannelPrior.Usual(_geometry);
        _start = new(_gmm, _geometry, _prior);
        _transformRule = new(TransformForm.Block, frontEnd.Statics, (int)K("cframes", 25), (int)K("cprior", 300));
        _stateWeights = FrameTargets.StateWeights(hmms, K("csil", 1));
    }

    public override bool PoolsSpeaker => _poolsSpeaker;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        UtteranceFeatures[] heard = [.. utterances.Select(utterance => utterance.Features).Where(features => features.Vectors.Count > 0)];
        Queue<Acoustics> results = new(heard.Length == 0 ? [] : Compensate(heard, align));
        return [.. utterances.Select(utterance => utterance.Features.Vectors.Count > 0 ? results.Dequeue() : utterance)];
    }

    private IEnumerable<Acoustics> Compensate(UtteranceFeatures[] speaker, Aligner align)
    {
        TaylorExpansion expansion = new(_geometry);
        NoiseReestimator reestimator = new(_geometry, _prior);
        SpeakerConditions steady = _start.Estimate([.. speaker.Select(features => features.Vectors)]);
        MixtureSet voice = FindVoice(speaker, steady.Utterances, expansion, align);
        Func<NoiseModel, MixtureSet> noisyGmm = expansion.Over(_gmm);
        NoisyScorers scorers = new(_geometry, expansion.Over(voice));
        ChangingNoise[] noises = [.. speaker.Zip(steady.Utterances, (features, noise) => new ChangingNoise(_geometry, features.Vectors, noise))];
        float[] channel = steady.Channel;
        for (int round = 0; round < K("mixrounds", 0); round++)
        {
            Array.ForEach(noises, noise => noise.Follow(noisyGmm));
            Improve(1, [.. speaker.Select((f, u) => SeenGaussians.Along(noises[u].InUsualNoise(new(Enumerable.Range(0, f.Vectors.Count).Select(t => new Occupation(t, 0, 1)).ToArray(), 0)), new(f, noisyGmm(noises[u].Usual)), _gmm))]);
        }

        var paths = new Alignment?[speaker.Length];
        for (int pass = 1; pass < K("passes", 2); pass++)
        {
        Improve(2, [.. speaker.Select((features, u) =>
        {
            noises[u].Follow(noisyGmm);
            paths[u] = align(Heard(features, noises[u])) is { } path ? noises[u].InUsualNoise(path) : null;
            return paths[u] is { } usual ? SeenGaussians.Along(usual, new(features, Usual(u)), voice) : [];
        })]);
        }

        if (K("refollow", 1) > 0) { Array.ForEach(noises, noise => noise.Follow(noisyGmm)); }
        TransformStatistics statistics = new(voice.Dimension, new Statistics(), 0);
        for (int u = 0; u < speaker.Length && K("cmllr", 1) > 0; u++)
        {
            if (paths[u] is { } path)
            {
                statistics.Add(speaker[u].Vectors, FrameTargets.Of(path, Usual(u), Usual(u).Gaussians, _stateWeights)[0]);
            }
        }

        AffineTransform? transform = K("cmllr", 1) > 0 ? _transformRule.SolveOrBackOff(statistics) : null;
        return speaker.Zip(noises, (features, noise) => Heard(transform is null ? features : Transformed(features, transform), noise));

        GaussianScorer Usual(int u) => scorers.For(noises[u].Usual, speaker[u].Vectors, form: 0);

        Acoustics Heard(UtteranceFeatures features, ChangingNoise noise) =>
            new(features, new SwitchingScorer(form => scorers.For(noise.Usual, features.Vectors, form), noise.Priors));

        void Improve(int steps, SeenBlock[][] seen)
        {
            (NoiseModel[] improved, channel) = reestimator.Improve(new([.. noises.Select(noise => noise.Usual)], channel), seen, steps);
            for (int u = 0; u < noises.Length; u++)
            {
                noises[u].Usual = improved[u];
            }
        }
    }

    private static UtteranceFeatures Transformed(UtteranceFeatures features, AffineTransform transform) =>
        features with { Vectors = new MappedFrames(features.Vectors, transform.Start(features.Vectors)).CatchUp() };

    private MixtureSet FindVoice(UtteranceFeatures[] speaker, NoiseModel[] noises, TaylorExpansion expansion, Aligner align)
    {
        FrameMatrix evidence = new(_voices.Count);
        Func<NoiseModel, MixtureSet> noisyCommon = expansion.Over(_common);
        for (int u = 0; u < speaker.Length && _voices.Count > 1 && K("voices", 1) > 0; u += (speaker.Length + UtterancesForVoice - 1) / UtterancesForVoice)
        {
            if (align(new(speaker[u], noisyCommon(noises[u]))) is { } path)
            {
                _voices.Listen(speaker[u].Vectors, path, _isFiller, clean => expansion.Over(clean)(noises[u]), evidence);
            }
        }

        return _voices.Mix(evidence);
    }
}
