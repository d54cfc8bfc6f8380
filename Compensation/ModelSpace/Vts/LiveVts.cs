using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>
/// vts in one pass, for a live stream. The noise is tracked in the pause before each utterance. Noise and channel are
/// re-estimated from each finished utterance, as <paramref name="whole"/> does it for files, and carried to the next.
/// </summary>
internal sealed class LiveVts(MixtureSet clean, GaussianLanes[] blocks, VtsCompensator whole) : Compensator
{
    private const int LeastPauseFrames = 8;

    // What is remembered counts as so many frames: of pause for the noise, of speech for the channel.
    private const float NoiseMemoryFrames = 30, ChannelMemoryFrames = 300;

    // A pause this much louder or softer than the remembered noise, in nepers of magnitude, is another noise.
    private const float NoiseChange = 0.7f;

    private readonly NoiseGeometry _geometry = whole.Geometry;
    private NoiseModel? _conditions;
    private float _channelFrames;

    public LiveVts(AcousticModel hmms, FrontEndOptions frontEnd, VtsSettings settings)
        : this(hmms.Mixtures, GaussianLanes.Split(hmms.Mixtures), new(hmms, frontEnd, settings with { Passes = 2 }))
    {
    }

    public override bool IsIncremental => true;

    public override Compensator ForSession() => new LiveVts(clean, blocks, whole);

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(Compensate)];

    public override void Learn(Acoustics utterance, Aligner align)
    {
        if ((utterance.Estimate ?? whole.Compensate([new(utterance.Features, clean)], align)[0].Estimate) is NoiseModel found)
        {
            int frames = utterance.Features.Vectors.Count;
            float[] channel =
                Blend(found.Channel, _conditions?.Channel ?? found.Channel, _channelFrames / (_channelFrames + frames));
            (_conditions, _channelFrames) =
                (found with { Channel = channel }, Math.Min(_channelFrames + frames, ChannelMemoryFrames));
        }
    }

    private static float[] Blend(float[] fresh, float[] remembered, float memory) =>
        [.. fresh.Zip(remembered, (now, before) => float.Lerp(now, before, memory))];

    private Acoustics Compensate(Acoustics utterance)
    {
        if (utterance.Features.Vectors.Count >= LeastPauseFrames)
        {
            Track(utterance.Features.Vectors);
        }

        return _conditions is null
            ? utterance
            : new(utterance.Features, new TaylorExpansion(_geometry).Compensate(clean, blocks, _conditions));
    }

    private void Track(FrameMatrix pause)
    {
        NoiseModel heard = _geometry.Quiet.Estimate(pause, Enumerable.Range(0, pause.Count)), before = _conditions ?? heard;
        float change =
            (_geometry.Quiet.Loudness(heard.Mean) - _geometry.Quiet.Loudness(before.Mean)) * _geometry.Mismatch.Exponent / 2;
        float memory = Math.Abs(change) > NoiseChange ? 0 : NoiseMemoryFrames / (NoiseMemoryFrames + pause.Count);
        _conditions = new(Blend(heard.Mean, before.Mean, memory), Blend(heard.Variance, before.Variance, memory), before.Channel);
    }
}
