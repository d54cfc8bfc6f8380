using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// A recording's own long pauses as a model of its garbage: a kernel density, with a Gaussian at each of their frames.
/// A frame is never scored by its neighbours, so it passes for a pause only if the like of it sounds at some other time.
/// </summary>
/// <param name="pauses">The numbers of those frames.</param>
internal sealed class PauseModel(int[] pauses)
{
    private const int Block = IAcousticScorer.BlockFrames;

    // Frames this near a word may be its faint end, or a faint word that was missed.
    private const int FramesFromWord = 50;

    private const int LeastFrames = 20, MostKernels = 256, Neighbours = 10, LeastSilentFrames = 300;
    private const double LeastSilentShare = 0.4;

    // A kernel is drawn toward the pauses' mean, so that all together have about the pauses' variance: 0.7² + 0.6.
    private const float Shrinkage = 0.7f, KernelVariance = 0.6f;

    // Nats a frame. Words have thousands of Gaussians to fit a noise with, and would still win without it.
    private const float Bias = 2;

    public static bool IsWorthSeeking(Alignment path, bool[] isFiller) =>
        SilentFrames(path, isFiller) is var silent
        && silent.Count(isSilent => isSilent) >= Math.Max(LeastSilentFrames, LeastSilentShare * silent.Length);

    /// <summary>Null if the pauses are short, or if there is no word to tell them from.</summary>
    public static PauseModel? Find(Alignment path, bool[] isFiller)
    {
        bool[] silent = SilentFrames(path, isFiller);
        bool IsFar(int t) =>
            !silent.AsSpan(Math.Max(t - FramesFromWord, 0)..Math.Min(t + FramesFromWord + 1, silent.Length)).Contains(false);
        int[] far = [.. Enumerable.Range(0, silent.Length).Where(IsFar)];
        return far.Length >= LeastFrames && far.Length < silent.Length ? new(far) : null;
    }

    /// <summary>Adds its likelihood to each frame's, both as logs.</summary>
    public void AddTo(Span<float> scores, FrameMatrix frames, QuietFrames quiet)
    {
        int stride = (pauses.Length + MostKernels - 1) / MostKernels;
        int[] centres = [.. pauses.Where((_, i) => i % stride == 0)];
        GaussianScorer scorer = new(Kernels(frames, centres, quiet), frames);
        float[] posteriors = new float[centres.Length * Block], all = new float[Block];
        for (int first = 0; first < frames.Count; first += Block)
        {
            int count = Math.Min(Block, frames.Count - first);
            scorer.BlockPosteriors(first, count, 0, posteriors, all);
            for (int f = 0; f < count; f++)
            {
                float elsewhere = 0;
                for (int k = 0; k < centres.Length; k++)
                {
                    elsewhere += Math.Abs(centres[k] - first - f) > Neighbours ? posteriors[k * Block + f] : 0;
                }

                float own = all[f] + MathF.Log(elsewhere) + Bias, given = scores[first + f];
                scores[first + f] = Math.Max(own, given) + MathF.Log(1 + MathF.Exp(-Math.Abs(own - given)));
            }
        }
    }

    private static bool[] SilentFrames(Alignment path, bool[] isFiller)
    {
        ReadOnlySpan<Occupation> visits = path.Occupations.Span;
        float[] shares = new float[visits.IsEmpty ? 0 : visits[^1].Frame + 1];
        foreach (var (frame, state, weight) in visits)
        {
            shares[frame] += isFiller[state] ? weight : 0;
        }

        return Array.ConvertAll(shares, share => share > 0.5f);
    }

    private MixtureSet Kernels(FrameMatrix frames, int[] centres, QuietFrames quiet)
    {
        NoiseModel pooled = quiet.Estimate(frames, pauses);
        int width = frames.Width;
        float[] means = new float[centres.Length * width], variances = new float[means.Length];
        for (int k = 0; k < centres.Length; k++)
        {
            for (int i = 0; i < width; i++)
            {
                means[k * width + i] = float.Lerp(i < pooled.Mean.Length ? pooled.Mean[i] : 0, frames[centres[k]][i], Shrinkage);
                variances[k * width + i] = KernelVariance * pooled.Variance[i];
            }
        }

        return new(width, [centres.Length], [.. centres.Select(_ => 1f / centres.Length)], means, variances);
    }
}
