using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// The part of ln(weight N(frame)) that no bias changes: the constant and the deltas. It is the same for every path, so the plain
/// kernel scores a state for a whole block of frames when a path first needs it.
/// </summary>
internal sealed class UnbiasedScores(GaussianGroups model, FrameMatrix frames)
{
    private const int Block = IAcousticScorer.BlockFrames, Size = GaussianGroups.Size;

    /// <summary>The score of the spare Gaussians in a group.</summary>
    private const float NoWeight = -1e30f;

    private readonly FrameBlock _frames = new(frames);
    private readonly bool[] _isScored = new bool[model.Source.Count];
    private readonly float[] _rows = GC.AllocateUninitializedArray<float>(model.Count * Size * Block);
    private GaussianGroups _groups = model;
    private int _lane;

    /// <summary>The scores of one group of a state that has been prepared.</summary>
    public Vector128<float> this[int group]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref float first = ref _rows[group * Size * Block + _lane];
            return Vector128.Create(
                first, Unsafe.Add(ref first, Block), Unsafe.Add(ref first, 2 * Block), Unsafe.Add(ref first, 3 * Block));
        }
    }

    /// <summary>Moves to a frame, and to Gaussians that are shaped like the model's.</summary>
    public void MoveTo(int frame, GaussianGroups groups)
    {
        if (groups != _groups || frame < _frames.First || frame >= _frames.First + _frames.Count)
        {
            _groups = groups;
            _frames.At(frame, Math.Min(Block, frames.Count - frame));
            Array.Clear(_isScored);
        }

        _lane = frame - _frames.First;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prepare(int state)
    {
        if (!_isScored[state])
        {
            Score(state);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Score(int state)
    {
        MixtureSet source = _groups.Source;
        Span<float> rows = _rows.AsSpan((_groups.First(state) * Size * Block)..(_groups.First(state + 1) * Size * Block));
        GaussianKernel.Widest.LogDensities(
            source.Standardized, source.First(state), source.SizeOf(state), _frames, rows, _groups.Statics);
        rows[(source.SizeOf(state) * Block)..].Fill(NoWeight);
        _isScored[state] = true;
    }
}
