using System.Buffers;
using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Training.Aligning;

/// <summary>Scores a state for a whole block of frames when a path first reaches it in that block.</summary>
internal sealed class LiveScores(IAcousticScorer scorer, int stateCount)
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly (int Block, int Row)[] _places = new (int, int)[stateCount];
    private readonly int _frames = scorer.FramesReady;
    private float[] _rows = ArrayPool<float>.Shared.Rent(256 * Block);
    private int _block, _first, _lane, _used;

    /// <summary>The log-likelihood of the current frame in a state.</summary>
    public float this[int state]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref (int Block, int Row) place = ref _places[state];
            if (place.Block != _block)
            {
                place = (_block, Score(state));
            }

            return _rows[place.Row + _lane];
        }
    }

    /// <summary>Frames must come in order, from 0.</summary>
    public void MoveTo(int frame)
    {
        _lane = frame % Block;
        if (_lane == 0)
        {
            (_block, _first, _used) = (_block + 1, frame, 0);
        }
    }

    /// <summary>Gives back the working space, after the last frame.</summary>
    public void Release() => ArrayPool<float>.Shared.Return(_rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Score(int state)
    {
        if (_used == _rows.Length)
        {
            Array.Resize(ref _rows, 2 * _used);
        }

        scorer.Score(_first, Math.Min(Block, _frames - _first), new(in state), _rows.AsSpan(_used, Block));
        _used += Block;
        return _used - Block;
    }
}
