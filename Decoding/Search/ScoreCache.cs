using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Search;

/// <summary>The acoustic scores of one block of frames. A state is scored for the whole block when a path first needs it.</summary>
internal sealed class ScoreCache(int stateCount)
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly float[] _scores = new float[stateCount * Block];
    private readonly bool[] _isScored = new bool[stateCount];
    private IAcousticScorer? _scorer;
    private int _first, _count;

    /// <summary>Moves to the frames that are ready from <paramref name="first"/> to the end of its block, and returns their end.</summary>
    public int Load(IAcousticScorer scorer, int first)
    {
        (_scorer, _first, _count) = (scorer, first, Math.Min(scorer.FramesReady - first, Block - first % Block));
        Array.Clear(_isScored);
        return first + _count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Score(int frame, int state)
    {
        if (!_isScored[state])
        {
            Fill(state);
        }

        return _scores[state * Block + frame - _first];
    }

    /// <summary>The score of the state that fits a frame best, whether or not a path is in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Best(int frame)
    {
        float best = float.NegativeInfinity;
        for (int state = 0; state < _isScored.Length; state++)
        {
            best = float.MaxNative(best, Score(frame, state));
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Fill(int state)
    {
        _scorer!.Score(_first, _count, [state], _scores.AsSpan(state * Block, Block));
        _isScored[state] = true;
    }
}
