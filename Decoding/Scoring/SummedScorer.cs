using System.Numerics.Tensors;

namespace AsrEngine.Decoding.Scoring;

/// <summary>One scorer's scores plus a share of another's. Two models that err differently gain from each other.</summary>
internal sealed class SummedScorer(IAcousticScorer main, IAcousticScorer other, float weight) : IAcousticScorer
{
    private float[] _others = [];

    public int FramesReady => Math.Min(main.FramesReady, other.FramesReady);

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        scores = scores[..(states.Length * IAcousticScorer.BlockFrames)];
        _others = _others.Length < scores.Length ? new float[scores.Length] : _others;
        main.Score(first, count, states, scores);
        other.Score(first, count, states, _others);
        TensorPrimitives.MultiplyAdd(_others.AsSpan(0, scores.Length), weight, scores, scores);
    }
}
