using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// A speaker's global CMLLR transform, from statistics that are carried from one utterance of a stream to the next. Immutable.
/// </summary>
internal sealed class OnlineCmllr
{
    // A transform from one word would make that word fit, whether or not it was the one said.
    private const int LeastFrames = 250;

    private const double MemoryFrames = 3000;

    // Lazy, since most of a stream's attempts at an utterance are thrown away.
    private readonly Lazy<TransformStatistics> _statistics;
    private readonly Lazy<AffineTransform?> _solved;

    public OnlineCmllr(
        TransformRule rule, float[] stateWeights, OnlineCmllr? earlier, IEnumerable<(Acoustics, Alignment?)> speech)
    {
        TransformStatistics? before = earlier?._statistics.Value;
        _statistics = new(() => Gather(rule, stateWeights, before, speech));
        _solved = new(() => _statistics.Value.Frames < LeastFrames ? null : rule.SolveOrBackOff(_statistics.Value));
        Transform = (earlier ?? this)._solved.Value;
    }

    /// <summary>For this speech: that of the earlier utterances, or its own if there were none. Null from too little.</summary>
    public AffineTransform? Transform { get; }

    private static TransformStatistics Gather(
        TransformRule rule, float[] stateWeights, TransformStatistics? before, IEnumerable<(Acoustics, Alignment?)> speech)
    {
        TransformStatistics? statistics = null;
        foreach (var (utterance, path) in speech)
        {
            statistics ??= rule.StatisticsFor(utterance.Features.Vectors.Width);
            foreach (Alignment piece in path?.Pieces() ?? [])
            {
                statistics.Add(
                    utterance.Features.Vectors, FrameTargets.Of(piece, utterance.Scorer, utterance.Gaussians, stateWeights)[0]);
            }
        }

        if (before is { Frames: > 0 })
        {
            statistics!.Add(before, Math.Min(1, MemoryFrames / before.Frames));
        }

        return statistics!;
    }
}
