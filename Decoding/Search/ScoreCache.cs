using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// The acoustic scores of one block of frames. A state is scored for the whole block when a path first needs it.
/// </summary>
internal sealed class ScoreCache(int stateCount)
{
    /// <summary>Stands for a score not yet computed. Added to a living token it shows at once; a dead one stays dead.</summary>
    public const float Unscored = 1e30f;

    private const int Block = IAcousticScorer.BlockFrames;

    private readonly float[] _scores = new float[Block * stateCount], _column = new float[Block];
    private IAcousticScorer? _scorer;
    private int _first, _count;

    /// <summary>
    /// Moves to the frames that are ready from <paramref name="first"/> to the end of its block, and returns their end.
    /// </summary>
    public int Load(IAcousticScorer scorer, int first)
    {
        (_scorer, _first, _count) = (scorer, first, Math.Min(scorer.FramesReady - first, Block - first % Block));
        _scores.AsSpan(0, _count * stateCount).Fill(Unscored);
        return first + _count;
    }

    /// <summary>The scores of every state at a frame, of which some are <see cref="Unscored"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<float> Row(int frame) => _scores.AsSpan((frame - _first) * stateCount, stateCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Score(int frame, int state)
    {
        ref float score = ref _scores[(frame - _first) * stateCount + state];
        if (score == Unscored)
        {
            Fill(state);
        }

        return score;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Fill(int state)
    {
        _scorer!.Score(_first, _count, [state], _column);
        (float[] scores, int step) = (_scores, stateCount);
        foreach (float score in _column.AsSpan(0, _count))
        {
            // A plug-in's NaN or infinity must not pass for a missing score, or spread to the places that only borrow this one.
            scores[state] = score < Unscored / 4 ? score : float.NegativeInfinity;
            state += step;
        }
    }
}
