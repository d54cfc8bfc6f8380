using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Vts;

/// <summary>
/// vts with no pass of its own, for the partial results of a stream. The noise comes from the pause before the utterance, and the
/// channel from the speaker's state.
/// </summary>
internal sealed class LiveVts(NoiseGeometry geometry) : Compensator
{
    // The last utterance's noise counts as so many frames of pause.
    private const int LeastPauseFrames = 8, NoiseMemoryFrames = 30;

    // A pause this much louder or softer than that noise, in nepers of magnitude, is another noise.
    private const float NoiseChange = 0.7f;

    public override bool IsIncremental => true;

    // A stream moves from thread to thread, and would keep losing Gaussians that were made one by one.
    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
    [
        .. utterances.Select(utterance => Track(utterance.Features.Vectors, utterance.Speaker.Find<NoiseModel>()) is { } noise
            ? new CleanModel(utterance.Gaussians).WhollyInNoise(utterance, noise, new(geometry))
            : utterance),
    ];

    private NoiseModel? Track(FrameMatrix pause, NoiseModel? last)
    {
        NoiseModel? now =
            pause.Count < LeastPauseFrames ? null : geometry.Quiet.Estimate(pause, Enumerable.Range(0, pause.Count));
        if (now is null || last is null)
        {
            return now ?? last;
        }

        float change = (geometry.Quiet.Loudness(now.Mean) - geometry.Quiet.Loudness(last.Mean)) * geometry.Mismatch.Exponent / 2;
        float memory = Math.Abs(change) > NoiseChange ? 0 : (float)NoiseMemoryFrames / (NoiseMemoryFrames + pause.Count);
        float[] Blend(float[] fresh, float[] old) => [.. fresh.Zip(old, (a, b) => float.Lerp(a, b, memory))];
        return new(Blend(now.Mean, last.Mean), Blend(now.Variance, last.Variance), last.Channel);
    }
}
