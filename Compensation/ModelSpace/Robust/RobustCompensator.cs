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
/// Live, all but the noise is carried from one utterance to the next, until the voice changes.
/// </summary>
internal sealed class RobustCompensator : Compensator
{
    private const int StartComponents = 64, UtterancesForVoice = 6, NoiseSteps = 2;

    // A transform from one word would make that word fit, whether or not it was the one said.
    private const int LeastTransformFrames = 250;

    // How far back a live stream remembers: in frames of speech for the voice, and in all frames for the transform.
    private const int VoiceMemoryFrames = 800;
    private const double TransformMemoryFrames = 3000;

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

    private KnownSpeaker Stranger => new(_prior, new(Math.Max(1, _voices.Count)), null, null);

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        Compensate(utterances, align, Stranger).Heard;

    internal override Compensator Remembering() => new RememberingCompensator<KnownSpeaker>(Compensate, Stranger);

    private (Acoustics[] Heard, Func<KnownSpeaker> Learned) Compensate(
        IReadOnlyList<Acoustics> utterances, Aligner align, KnownSpeaker known)
    {
        UtteranceFeatures[] speaker = [.. utterances.Select(utterance => utterance.Features)];
        TaylorExpansion expansion = new(_geometry);
        SpeakerConditions conditions = _start.Estimate([.. speaker.Select(features => features.Vectors)], known.Channel);
        var paths = new Alignment?[speaker.Length];
        FrameMatrix evidence = Listen(speaker, conditions.Utterances, expansion, align, paths);
        if (_voices.IsSomeoneElse(known.Voice, evidence))
        {
            return Compensate(utterances, align, Stranger);
        }

        evidence = new(evidence.Width, [.. known.Voice.Values, .. evidence.Values]);
        MixtureSet voice = _voices.Mix(evidence);
        BurstyNoise bursty = new(_geometry, expansion.Over(_gmm), expansion.Over(voice));

        var seen = new SeenBlock[speaker.Length][];
        for (int u = 0; u < speaker.Length; u++)
        {
            var (frames, noise) = (speaker[u].Vectors, conditions.Utterances[u]);
            Acoustics calm = new(speaker[u], bursty.Calm(frames, noise));
            paths[u] = (paths[u] ?? align(calm)) is { } path ? bursty.BetweenBursts(path, frames, noise) : null;
            seen[u] = paths[u] is { } between ? SeenGaussians.Along(between, calm, voice) : [];
        }

        conditions = new NoiseReestimator(_geometry, known.Channel).Improve(conditions, seen, NoiseSteps);
        NoiseModel[] noises = conditions.Utterances;

        // A known speaker's transform is ready, so the utterance is added to it only if it turns out to count.
        Lazy<TransformStatistics> statistics = new(() => Gather(speaker, noises, paths, bursty, known.Statistics));
        Lazy<AffineTransform?> solved = new(() =>
            statistics.Value.Frames < LeastTransformFrames ? null : _transformRule.SolveOrBackOff(statistics.Value));
        AffineTransform? transform = known.Statistics is null ? solved.Value : known.Transform;
        return ([.. speaker.Zip(noises, Heard)], Learned);

        Acoustics Heard(UtteranceFeatures features, NoiseModel noise) =>
            bursty.Hear(features, noise, transform?.Start(features.Vectors)) with { Estimate = noise };

        KnownSpeaker Learned() => new(
            known.Channel.After(conditions.Channel, speaker.Sum(features => features.Vectors.Count), _geometry),
            new(evidence.Width, evidence.Values[^(Math.Min(evidence.Count, VoiceMemoryFrames) * evidence.Width)..].ToArray()),
            statistics.Value,
            solved.Value);
    }

    // Keeps the paths that it finds, which spares those utterances another pass.
    private FrameMatrix Listen(
        UtteranceFeatures[] speaker, NoiseModel[] noises, TaylorExpansion expansion, Aligner align, Alignment?[] paths)
    {
        FrameMatrix evidence = new(Math.Max(1, _voices.Count));
        Func<NoiseModel, MixtureSet> noisyCommon = expansion.Over(_voices.Common);
        int stride = (speaker.Length + UtterancesForVoice - 1) / UtterancesForVoice;
        for (int u = 0; u < speaker.Length && _voices.Count > 0; u += stride)
        {
            if ((paths[u] = align(new(speaker[u], noisyCommon(noises[u])))) is { } path)
            {
                _voices.Listen(speaker[u].Vectors, path, clean => expansion.Over(clean)(noises[u]), evidence);
            }
        }

        return evidence;
    }

    private TransformStatistics Gather(
        UtteranceFeatures[] speaker, NoiseModel[] noises, Alignment?[] paths, BurstyNoise bursty, TransformStatistics? earlier)
    {
        TransformStatistics statistics = _transformRule.StatisticsFor(_gmm.Dimension);
        if (earlier is { Frames: > 0 })
        {
            statistics.MoveToward(earlier, Math.Min(1, TransformMemoryFrames / earlier.Frames));
        }

        foreach (var (features, noise, path) in speaker.Zip(noises, paths))
        {
            foreach (Alignment piece in path?.Pieces() ?? [])
            {
                GaussianScorer calm = bursty.Calm(features.Vectors, noise);
                statistics.Add(features.Vectors, FrameTargets.Of(piece, calm, calm.Gaussians, _stateWeights)[0]);
            }
        }

        return statistics;
    }

    /// <summary>What earlier utterances said: the channel, the evidence for each voice, and the transform.</summary>
    private sealed record KnownSpeaker(
        ChannelPrior Channel, FrameMatrix Voice, TransformStatistics? Statistics, AffineTransform? Transform);
}
