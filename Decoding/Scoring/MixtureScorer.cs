using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Decoding.Scoring;

/// <summary>Sums mixtures and gives their posteriors, whatever way a subclass has of scoring one Gaussian.</summary>
internal abstract class MixtureScorer(MixtureSet mixtures, GaussianKernel? kernel = null) : IAcousticScorer
{
    protected const int Block = IAcousticScorer.BlockFrames;

    private const int RememberedStates = 8;

    // Posteriors are asked for frame by frame, and a path stays in a state for a while: keep the last few states' blocks.
    private readonly (int State, int First, int Count)[] _remembered = new (int, int, int)[RememberedStates];
    private AlignedArray<float> _rows, _rememberedRows;

    public abstract int FramesReady { get; }

    public virtual MixtureSet? Gaussians => null;

    protected MixtureSet Mixtures => mixtures;

    protected GaussianKernel Kernel { get; } = kernel ?? GaussianKernel.Widest;

    private int RowsLength => mixtures.LargestSize * Block;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        MoveTo(first, count);
        Span<float> rows = (_rows.IsEmpty ? _rows = new(RowsLength) : _rows).Span;
        for (int i = 0; i < states.Length; i++)
        {
            Sum(states[i], rows, scores.Slice(i * Block, Block));
        }
    }

    /// <summary>One mixture's log-likelihood at every frame.</summary>
    public float[] ScoreAll(int mixture)
    {
        float[] scores = new float[FramesReady], row = new float[Block];
        for (int first = 0; first < scores.Length; first += Block)
        {
            int count = Math.Min(Block, scores.Length - first);
            Score(first, count, [mixture], row);
            row.AsSpan(0, count).CopyTo(scores.AsSpan(first));
        }

        return scores;
    }

    public int Posteriors(int frame, int state, Span<float> posteriors)
    {
        int first = frame - frame % Block, count = Math.Min(Block, FramesReady - first), slot = state % RememberedStates;
        _rememberedRows = _rememberedRows.IsEmpty ? new(RememberedStates * RowsLength) : _rememberedRows;
        Span<float> rows = _rememberedRows.Span.Slice(slot * RowsLength, RowsLength);
        if (_remembered[slot] != (state, first, count))
        {
            _remembered[slot] = (state, first, count);
            BlockPosteriors(first, count, state, rows, stackalloc float[Block]);
        }

        int size = mixtures.SizeOf(state);
        for (int g = 0; g < size; g++)
        {
            posteriors[g] = rows[g * Block + frame - first];
        }

        return size;
    }

    /// <summary>
    /// Writes the posterior of the mixture's Gaussian g at frame first + f to rows[g * BlockFrames + f],
    /// and the mixture's log-likelihood to logLikelihoods[f].
    /// </summary>
    public void BlockPosteriors(int first, int count, int mixture, Span<float> rows, Span<float> logLikelihoods)
    {
        MoveTo(first, count);
        Kernel.Normalize(Sum(mixture, rows, logLikelihoods), logLikelihoods);
    }

    /// <summary>Chooses the block of frames that <see cref="LogDensities"/> scores.</summary>
    protected abstract void MoveTo(int first, int count);

    /// <summary>Writes ln(weight p(frame | Gaussian)): a row of the block's frames for each of a mixture's Gaussians.</summary>
    protected abstract void LogDensities(int mixture, Span<float> rows);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<float> Sum(int mixture, Span<float> rows, Span<float> total)
    {
        rows = rows[..(mixtures.SizeOf(mixture) * Block)];
        LogDensities(mixture, rows);
        Kernel.LogSumExp(rows, total);
        return rows;
    }
}
