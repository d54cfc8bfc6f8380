using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Scores with one compensated model for each noise: p(frame | state) = sum_k prior_k(frame) p(frame | state, noise k).
/// </summary>
/// <param name="under">The scorer under each noise alone. That of a noise that never sounds is not used.</param>
/// <param name="priors">A row per frame, a column per noise.</param>
internal sealed class SwitchingScorer(IAcousticScorer[] under, FrameMatrix priors) : IAcousticScorer
{
    private const int Block = IAcousticScorer.BlockFrames;

    // A noise that is less likely than this throughout a block is not scored there.
    private const float LeastPrior = 0.02f;

    private readonly float[] _logPriors = new float[priors.Width * Block], _rows = new float[priors.Width * Block];
    private readonly List<int> _sounding = [];
    private (int First, int Count) _block;

    public int FramesReady => priors.Count;

    /// <summary>Those under the first noise. A later method that changes them scores under that noise alone.</summary>
    public MixtureSet? Gaussians => under[0].Gaussians;

    public IAcousticScorer Over(FrameMatrix vectors) =>
        new SwitchingScorer(Array.ConvertAll(under, scorer => scorer.Over(vectors)), priors);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        if (_block != (first, count))
        {
            MoveTo(first, count);
        }

        Span<float> rows = _rows.AsSpan(0, _sounding.Count * Block);
        for (int i = 0; i < states.Length; i++)
        {
            for (int k = 0; k < _sounding.Count; k++)
            {
                under[_sounding[k]].Score(first, count, states.Slice(i, 1), rows[(k * Block)..]);
            }

            for (int at = 0; at < rows.Length; at += Vector<float>.Count)
            {
                (new Vector<float>(rows[at..]) + new Vector<float>(_logPriors, at)).CopyTo(rows[at..]);
            }

            GaussianKernel.Widest.LogSumExp(rows, scores.Slice(i * Block, Block));
        }
    }

    /// <summary>The posteriors under the noise that is likeliest at that frame.</summary>
    public int Posteriors(int frame, int state, Span<float> posteriors) =>
        under[TensorPrimitives.IndexOfMax(priors[frame])].Posteriors(frame, state, posteriors);

    private void MoveTo(int first, int count)
    {
        _block = (first, count);
        _sounding.Clear();
        for (int noise = 0; noise < priors.Width; noise++)
        {
            Span<float> logs = _logPriors.AsSpan(_sounding.Count * Block, count);
            float most = 0;
            for (int f = 0; f < count; f++)
            {
                float prior = priors[first + f][noise];
                (logs[f], most) = (MathF.Log(Math.Max(prior, 1e-20f)), Math.Max(most, prior));
            }

            if (most >= LeastPrior)
            {
                _sounding.Add(noise);
            }
        }
    }
}
