using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>How one state explains one frame, beside the best free explanation: the best of all states.</summary>
/// <param name="State">The state.</param>
/// <param name="IsFiller">Whether it belongs to silence or a noise.</param>
/// <param name="Shortfall">How far its score lies below the best.</param>
/// <param name="UnitShortfall">How far the best state of its phone or word does, in whatever context.</param>
/// <param name="Contrast">How far the mean of all states does: how much the frame has to tell.</param>
internal readonly record struct FrameMatch(int State, bool IsFiller, float Shortfall, float UnitShortfall, float Contrast);

/// <summary>The scores of all of a model's states, for one block of frames at a time.</summary>
internal sealed class AllScores
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly int[] _states;
    private readonly float[] _scores, _bestOfUnits;
    private readonly float[] _best = new float[Block], _sums = new float[Block];

    // Row 0 is that of all the fillers, and of states that no unit uses.
    private readonly int[] _unitRows;

    public AllScores(AcousticModel model)
    {
        _states = [.. Enumerable.Range(0, model.StateCount)];
        _unitRows = Array.ConvertAll(model.UnitOfStates(), unit => unit < 0 || model.Units[unit].IsFiller ? 0 : unit + 1);
        (_scores, _bestOfUnits) = (new float[model.StateCount * Block], new float[(model.Units.Count + 1) * Block]);
    }

    /// <summary>A state's score at a frame of the block.</summary>
    public float this[int state, int frame] => _scores[state * Block + frame];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(IAcousticScorer scorer, int first, int count)
    {
        scorer.Score(first, count, _states, _scores);
        Array.Fill(_bestOfUnits, float.NegativeInfinity);
        for (int lane = 0; lane < count; lane += Vector<float>.Count)
        {
            Vector<float> best = new(float.NegativeInfinity), sum = default;
            for (int state = 0; state < _states.Length; state++)
            {
                Vector<float> scores = new(_scores, state * Block + lane);
                int own = _unitRows[state] * Block + lane;
                Vector.MaxNative(scores, new(_bestOfUnits, own)).CopyTo(_bestOfUnits, own);
                (best, sum) = (Vector.MaxNative(best, scores), sum + scores);
            }

            best.CopyTo(_best, lane);
            sum.CopyTo(_sums, lane);
        }
    }

    public FrameMatch Match(int state, int frame) => new(
        state,
        _unitRows[state] == 0,
        _best[frame] - this[state, frame],
        _best[frame] - _bestOfUnits[_unitRows[state] * Block + frame],
        Math.Max(0, _best[frame] - _sums[frame] / _states.Length));
}
