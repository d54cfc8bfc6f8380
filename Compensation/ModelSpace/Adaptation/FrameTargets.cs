using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>
/// Where the model would like each frame to be. All the Gaussians that share a frame are summed first,
/// so what is estimated from them costs the same whatever the size of the model.
/// </summary>
internal sealed class FrameTargets(int width)
{
    private const float LeastPosterior = 1e-3f;

    private readonly List<int> _frames = [];
    private readonly FrameMatrix _rows = new(1 + 2 * width);

    /// <summary>The number of entries: one for each frame that has a target.</summary>
    public int Count => _frames.Count;

    /// <summary>The targets that an alignment sets, for each class of Gaussians.</summary>
    /// <param name="alignment">The states of the frames.</param>
    /// <param name="scorer">Shares each frame among its state's Gaussians.</param>
    /// <param name="gaussians">The Gaussians to aim at.</param>
    /// <param name="stateWeights">How much each state's frames count.</param>
    /// <param name="classes">The number of classes, and the class of each Gaussian. Null for one class.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static FrameTargets[] Of(
        Alignment alignment,
        IAcousticScorer scorer,
        MixtureSet gaussians,
        float[] stateWeights,
        (int Count, int[] Of)? classes = null)
    {
        FrameTargets[] targets = [.. Enumerable.Range(0, classes?.Count ?? 1).Select(_ => new FrameTargets(gaussians.Dimension))];
        float[] posteriors = new float[gaussians.LargestSize];
        foreach (var (frame, state, occupation) in alignment.Occupations.Span)
        {
            int size = stateWeights[state] > 0 ? scorer.Posteriors(frame, state, posteriors) : 0;
            for (int g = 0, gaussian = gaussians.First(state); g < size; g++, gaussian++)
            {
                if (occupation * posteriors[g] is var posterior && posterior > LeastPosterior)
                {
                    targets[classes?.Of[gaussian] ?? 0].Add(frame, posterior * stateWeights[state], gaussians, gaussian);
                }
            }
        }

        return targets;
    }

    /// <summary>A weight for each state: 1 for speech, and <paramref name="silence"/> for the fillers.</summary>
    public static float[] StateWeights(AcousticModel hmms, double silence) =>
        Array.ConvertAll(hmms.FillerStates(), isFiller => isFiller ? (float)silence : 1);

    public int Frame(int entry) => _frames[entry];

    /// <summary>The sum of the posteriors.</summary>
    public float Weight(int entry) => _rows[entry][0];

    /// <summary>The sum of posterior / variance.</summary>
    public ReadOnlySpan<float> Precision(int entry) => _rows[entry].Slice(1, width);

    /// <summary>The sum of posterior * mean / variance.</summary>
    public ReadOnlySpan<float> Pull(int entry) => _rows[entry][(1 + width)..];

    /// <summary>Gives a Gaussian a share of a frame. Frames come in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int frame, float posterior, MixtureSet gaussians, int gaussian)
    {
        if (Count == 0 || _frames[^1] != frame)
        {
            _frames.Add(frame);
            _rows.Append();
        }

        Span<float> row = _rows[Count - 1], precision = row.Slice(1, width), pull = row[(1 + width)..];
        ReadOnlySpan<float> mean = gaussians.Mean(gaussian), variance = gaussians.Variance(gaussian);
        row[0] += posterior;
        int i = 0;
        for (; i + Vector<float>.Count <= width; i += Vector<float>.Count)
        {
            Vector<float> share = new Vector<float>(posterior) / new Vector<float>(variance[i..]);
            (new Vector<float>(precision[i..]) + share).CopyTo(precision[i..]);
            (new Vector<float>(pull[i..]) + share * new Vector<float>(mean[i..])).CopyTo(pull[i..]);
        }

        for (; i < width; i++)
        {
            float share = posterior / variance[i];
            (precision[i], pull[i]) = (precision[i] + share, pull[i] + share * mean[i]);
        }
    }
}
