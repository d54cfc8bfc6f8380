using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.Noise;

/// <summary>Adds the likelihood of garbage to that of each filler state. Gaussians and posteriors are the HMMs'.</summary>
/// <param name="hmms">Scores the states.</param>
/// <param name="frames">The whole utterance.</param>
/// <param name="isFiller">For each state.</param>
/// <param name="scoreGarbage">Gives ln(weight p(frame | garbage)) for each frame. It is called on first use.</param>
internal sealed class GarbageScorer(
    IAcousticScorer hmms, FrameMatrix frames, bool[] isFiller, Func<FrameMatrix, float[]> scoreGarbage) : IAcousticScorer
{
    private const int Block = IAcousticScorer.BlockFrames;

    public int FramesReady => hmms.FramesReady;

    public MixtureSet? Gaussians => hmms.Gaussians;

    private float[] Garbage => field ??= scoreGarbage(frames);

    public IAcousticScorer Over(FrameMatrix vectors) => new GarbageScorer(hmms.Over(vectors), vectors, isFiller, scoreGarbage);

    public int Posteriors(int frame, int state, Span<float> posteriors) => hmms.Posteriors(frame, state, posteriors);

    /// <summary>The log-likelihood of the garbage alone, in a state that may be garbage.</summary>
    public float GarbageAt(int frame, int state) => isFiller[state] ? Garbage[frame] : float.NegativeInfinity;

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        hmms.Score(first, count, states, scores);
        Span<float> both = stackalloc float[2 * Block];
        Garbage.AsSpan(first, count).CopyTo(both);
        for (int i = 0; i < states.Length; i++)
        {
            if (isFiller[states[i]])
            {
                scores.Slice(i * Block, count).CopyTo(both[Block..]);
                GaussianKernel.Widest.LogSumExp(both, scores.Slice(i * Block, Block));
            }
        }
    }
}
