using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// Takes the noise from the two ends of a recording, or from whichever is quiet. If the recording was trimmed to the speech,
/// it takes the quietest tenth of the frames.
/// </summary>
/// <param name="loudness">Weights on a frame's statics that give its mean log mel energy.</param>
internal sealed class QuietFrames(float[] loudness)
{
    private const int EndFrames = 20, LeastFrames = 3;

    // An end counts as noise if it lies in this lower part of the range from the quiet frames to the loud ones.
    private const float QuietShare = 0.4f;

    /// <summary>For frames that begin with the statics of this transform.</summary>
    public QuietFrames(CepstralTransform transform)
        : this(LoudnessWeights(transform))
    {
    }

    /// <summary>For frames of log mel energies.</summary>
    public static QuietFrames OfMel(int bands) => new([.. Enumerable.Repeat(1f / bands, bands)]);

    /// <summary>The noise in a recording of at least one frame. The channel is zero.</summary>
    public NoiseModel Estimate(FrameMatrix frames) => Estimate(frames, Choose(frames));

    /// <summary>The noise in frames that are known to hold nothing else.</summary>
    public NoiseModel Estimate(FrameMatrix frames, IEnumerable<int> chosen)
    {
        double[] total = new double[Moments.Length(frames.Width)], moments = new double[total.Length];
        foreach (int t in chosen)
        {
            Moments.OfFrame(frames[t], moments);
            Moments.Add(total, moments);
        }

        return new(
            [.. Enumerable.Range(0, loudness.Length).Select(i => (float)Moments.Mean(total, i))],
            [.. Enumerable.Range(0, frames.Width)
                .Select(i => Math.Max((float)Moments.Variance(total, i), NoiseModel.LeastVariance))],
            new float[loudness.Length]);
    }

    /// <summary>The mean log mel energy of a frame or a Gaussian's mean.</summary>
    public float Loudness(ReadOnlySpan<float> frame) => TensorPrimitives.Dot(frame[..loudness.Length], loudness);

    /// <summary>The standard deviation of that under a diagonal Gaussian.</summary>
    public float LoudnessDeviation(float[] variances) => MathF.Sqrt(loudness.Zip(variances, (w, v) => w * w * v).Sum());

    /// <summary>The loudness that the quietest twentieth of a recording's frames stay under.</summary>
    public float Floor(FrameMatrix frames) => frames.Count == 0 ? 0 : Selection.NthSmallest(Levels(frames), frames.Count / 20);

    /// <summary>The loudness of each frame.</summary>
    public float[] Levels(FrameMatrix frames)
    {
        float[] levels = new float[frames.Count];
        for (int t = 0; t < levels.Length; t++)
        {
            levels[t] = Loudness(frames[t]);
        }

        return levels;
    }

    /// <summary>The numbers of the frames that are taken for noise.</summary>
    public List<int> Choose(FrameMatrix frames)
    {
        int count = frames.Count;
        float[] levels = Levels(frames), sorted = [.. levels];
        int[] quietestFirst = [.. Enumerable.Range(0, count)];
        Array.Sort(sorted, quietestFirst);
        float quiet = sorted[count / 10], limit = quiet + QuietShare * (sorted[count - 1 - count / 20] - quiet);
        List<int> chosen = [];
        foreach (int first in count >= 3 * EndFrames ? [0, count - EndFrames] : (ReadOnlySpan<int>)[])
        {
            if (TensorPrimitives.Sum(levels.AsSpan(first, EndFrames)) <= limit * EndFrames)
            {
                chosen.AddRange(Enumerable.Range(first, EndFrames));
            }
        }

        return chosen.Count > 0 ? chosen : [.. quietestFirst.AsSpan(0, Math.Min(count, Math.Max(LeastFrames, count / 10)))];
    }

    private static float[] LoudnessWeights(CepstralTransform transform)
    {
        float[] weights = new float[transform.Statics];
        for (int band = 0; band < transform.Bands; band++)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] += (float)(transform.Inverse[band, i] / transform.Bands);
            }
        }

        return weights;
    }
}
