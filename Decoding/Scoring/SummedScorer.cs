using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>
/// The weighted sum of two scorers' scores. Two models that err differently gain from each other. Later methods work on the
/// first one's Gaussians and vectors.
/// </summary>
internal sealed class SummedScorer(IAcousticScorer main, float mainWeight, IAcousticScorer other, float otherWeight)
    : IAcousticScorer
{
    private float[] _others = [];

    public int FramesReady => Math.Min(main.FramesReady, other.FramesReady);

    public MixtureSet? Gaussians => main.Gaussians;

    public IAcousticScorer Over(FrameMatrix vectors) => new SummedScorer(main.Over(vectors), mainWeight, other, otherWeight);

    public int Posteriors(int frame, int state, Span<float> posteriors) => main.Posteriors(frame, state, posteriors);

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        scores = scores[..(states.Length * IAcousticScorer.BlockFrames)];
        _others = _others.Length < scores.Length ? new float[scores.Length] : _others;
        main.Score(first, count, states, scores);
        other.Score(first, count, states, _others);
        TensorPrimitives.Multiply(scores, mainWeight, scores);
        TensorPrimitives.MultiplyAdd(_others.AsSpan(0, scores.Length), otherWeight, scores, scores);
    }
}
