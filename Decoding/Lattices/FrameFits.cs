using System.Numerics.Tensors;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Lattices;

/// <summary>How the state of the best path fits one frame, beside all the model's states. In nats.</summary>
/// <param name="State">The path's state.</param>
/// <param name="Best">The score of the state that fits best.</param>
/// <param name="Shortfall">How far the path's state lies below that.</param>
/// <param name="Contrast">How far the median state does: how much the frame has to tell. 0 if a filler fits best.</param>
/// <param name="OverFillers">How far the path's state lies above the best filler.</param>
internal readonly record struct FrameFit(int State, float Best, float Shortfall, float Contrast, float OverFillers)
{
    /// <summary>The same in the terms that confidences use.</summary>
    public FrameMatch Match { get; init; }
}

/// <summary>Scores every state at the frames that are asked for, a block at a time.</summary>
internal sealed class FrameFits(IAcousticScorer scorer, AllScores scores, Alignment path, bool[] isFiller)
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly float[] _row = new float[isFiller.Length];
    private int _first = -1;

    public FrameMatch MatchAt(int frame)
    {
        if (_first != frame - frame % Block)
        {
            _first = frame - frame % Block;
            scores.Load(scorer, _first, Math.Min(Block, scorer.FramesReady - _first));
        }

        return scores.Match(path.Occupations.Span[frame].State, frame - _first);
    }

    public FrameFit At(int frame)
    {
        FrameMatch match = MatchAt(frame);
        float filler = float.NegativeInfinity;
        for (int state = 0; state < _row.Length; state++)
        {
            _row[state] = scores[state, frame - _first];
            filler = isFiller[state] ? Math.Max(filler, _row[state]) : filler;
        }

        float own = _row[match.State], best = TensorPrimitives.Max<float>(_row);
        float median = Selection.NthSmallest(_row, (_row.Length - 1) / 2);
        return new(match.State, best, best - own, best > filler ? best - median : 0, own - filler) { Match = match };
    }
}
