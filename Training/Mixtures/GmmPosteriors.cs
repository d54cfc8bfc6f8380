using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Training.Mixtures;

/// <summary>The probability that a frame came from one component of a GMM.</summary>
public readonly record struct Posterior(int Component, float Weight);

/// <summary>Writes each component's posteriors, a row of one block's frames each, and the frames' log-likelihoods.</summary>
internal delegate void BlockPosteriors(int first, int count, Span<float> rows, Span<float> logLikelihoods);

/// <summary>Tells which components of a GMM account for each frame. It is fastest when frames are asked for in order.</summary>
/// <remarks>Not thread-safe: create one per utterance. The frames may still be arriving.</remarks>
public sealed class GmmPosteriors
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly FrameMatrix _frames;
    private readonly BlockPosteriors _score;
    private readonly int _size;
    private readonly float _threshold;
    private readonly float[] _rows, _logLikelihoods = new float[Block];
    private readonly Posterior[] _kept;
    private readonly int[] _keptCounts = new int[Block];
    private int _first, _count;
    private bool _isSifted;

    /// <summary>Prepares to explain frames with a diagonal GMM.</summary>
    /// <param name="gmm">A set whose first mixture is the GMM.</param>
    /// <param name="frames">The frames to explain.</param>
    /// <param name="threshold">Smaller posteriors are left out.</param>
    public GmmPosteriors(MixtureSet gmm, FrameMatrix frames, float threshold = 1e-4f)
        : this(gmm.SizeOf(0), FirstMixture(new(gmm, frames)), frames, threshold)
    {
    }

    /// <summary>For a mixture of <paramref name="size"/> components that are not diagonal Gaussians.</summary>
    internal GmmPosteriors(int size, BlockPosteriors score, FrameMatrix frames, float threshold)
    {
        (_size, _score, _frames, _threshold) = (size, score, frames, threshold);
        (_rows, _kept) = (new float[size * Block], GC.AllocateUninitializedArray<Posterior>(size * Block));
    }

    /// <summary>The components that matter to a frame, in ascending order, with weights that sum to 1.</summary>
    /// <remarks>The span is valid until another frame is asked for.</remarks>
    public ReadOnlySpan<Posterior> this[int frame]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int lane = LaneOf(frame);
            if (!_isSifted)
            {
                KeepLargePosteriors();
                _isSifted = true;
            }

            return _kept.AsSpan(lane * _size, _keptCounts[lane]);
        }
    }

    /// <summary>The natural log of the GMM's density at a frame.</summary>
    public float LogLikelihood(int frame) => _logLikelihoods[LaneOf(frame)];

    private static BlockPosteriors FirstMixture(GaussianScorer scorer) =>
        (first, count, rows, logLikelihoods) => scorer.BlockPosteriors(first, count, 0, rows, logLikelihoods);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LaneOf(int frame)
    {
        if (frame < _first || frame >= _first + _count)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(frame, _frames.Count);
            (_first, _count) = (frame, Math.Min(Block, _frames.Count - frame));
            _score(_first, _count, _rows, _logLikelihoods);
            _isSifted = false;
        }

        return frame - _first;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepLargePosteriors()
    {
        var limit = Vector128.Create(Math.Min(_threshold, 0.5f / _size));
        Span<float> totals = stackalloc float[Block];
        Array.Clear(_keptCounts);
        for (int component = 0; component < _size; component++)
        {
            ReadOnlySpan<float> row = _rows.AsSpan(component * Block, Block);
            uint large = 0;
            for (int start = 0; start < Block; start += Vector128<float>.Count)
            {
                large |= Vector128.GreaterThan(Vector128.Create(row[start..]), limit).ExtractMostSignificantBits() << start;
            }

            for (large &= uint.MaxValue >> Block - _count; large != 0; large &= large - 1)
            {
                int lane = BitOperations.TrailingZeroCount(large);
                _kept[lane * _size + _keptCounts[lane]++] = new(component, row[lane]);
                totals[lane] += row[lane];
            }
        }

        for (int lane = 0; lane < _count; lane++)
        {
            foreach (ref Posterior kept in _kept.AsSpan(lane * _size, _keptCounts[lane]))
            {
                kept = kept with { Weight = kept.Weight / totals[lane] };
            }
        }
    }
}
