using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>Scores frames with diagonal Gaussian mixtures: the HMM states of a model, or a plain GMM.</summary>
internal sealed class GaussianScorer(MixtureSet mixtures, FrameMatrix frames, GaussianKernel? kernel = null) : IAcousticScorer
{
    private const int Block = IAcousticScorer.BlockFrames;
    private const int RememberedStates = 8;

    private readonly GaussianKernel _kernel = kernel ?? GaussianKernel.Widest;

    // Posteriors are asked for frame by frame, and a path stays in a state for a while: keep the last few states' blocks.
    private readonly (int State, int First, int Count)[] _remembered = new (int, int, int)[RememberedStates];

    public int FramesReady => frames.Count;

    public MixtureSet Gaussians => mixtures;

    private FrameBlock Frames => field ??= new(frames);

    private float[] Rows => field ??= new float[mixtures.LargestSize * Block];

    private float[] RememberedRows => field ??= new float[RememberedStates * mixtures.LargestSize * Block];

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        FrameBlock block = Frames.At(first, count);
        for (int i = 0; i < states.Length; i++)
        {
            LogDensities(block, states[i], Rows, scores.Slice(i * Block, Block));
        }
    }

    public int Posteriors(int frame, int state, Span<float> posteriors)
    {
        int first = frame - frame % Block, count = Math.Min(Block, frames.Count - first), slot = state % RememberedStates;
        Span<float> rows = RememberedRows.AsSpan(slot * Rows.Length, Rows.Length);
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
    public void BlockPosteriors(int first, int count, int mixture, Span<float> rows, Span<float> logLikelihoods) =>
        _kernel.Normalize(LogDensities(Frames.At(first, count), mixture, rows, logLikelihoods), logLikelihoods);

    private Span<float> LogDensities(FrameBlock block, int mixture, Span<float> rows, Span<float> total)
    {
        int size = mixtures.SizeOf(mixture);
        rows = rows[..(size * Block)];
        _kernel.LogDensities(mixtures, mixtures.First(mixture), size, block, rows);
        _kernel.LogSumExp(rows, total);
        return rows;
    }
}
