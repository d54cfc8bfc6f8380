using System.Numerics.Tensors;
using AsrEngine.Data.Features;

namespace AsrEngine.Training.Estimation;

/// <summary>
/// Lines a clean recording up with its noisy twin. Two recorders never start or stop together, so the offset is found from the
/// features: it is the one at which their changes over time agree best.
/// </summary>
internal sealed class StereoPair(Func<UtteranceFeatures?> readClean, TrainingRun run)
{
    /// <summary>In frames: half a second at the usual step. Each end of a recording may be off by this much.</summary>
    private const int LargestOffset = 50;

    // A true pair has a correlation of this many times one over the root of the values compared, or a plainly high one.
    private const double LeastEvidence = 6.5, PlainCorrelation = 0.5;

    // Neighbouring frames overlap, so a change is measured over two.
    private const int Stride = 2;

    private Lazy<int?>? _offset;

    /// <summary>The clean features, frame for frame with the noisy ones, or null if the two do not match.</summary>
    public UtteranceFeatures? TwinOf(UtteranceFeatures noisy)
    {
        if (readClean() is not { Vectors.Count: > 0 } clean
            || (_offset ??= new(FindOffset(noisy, clean))).Value is not { } offset)
        {
            return null;
        }

        int count = noisy.Vectors.Count;
        return offset == 0 && clean.Vectors.Count == count
            ? clean
            : new(clean.Id, Shift(clean.Vectors, offset, count), clean.Mel is { } mel ? Shift(mel, offset, count) : null);
    }

    /// <summary>The offset at which frame t of a is most like frame t + offset of b, and the correlation there.</summary>
    private static (int Offset, double Correlation) Correlate(FrameMatrix a, FrameMatrix b)
    {
        double norm = TensorPrimitives.Norm<float>(a.Values) * TensorPrimitives.Norm<float>(b.Values);
        int best = norm == 0 ? 0 : Enumerable.Range(-LargestOffset, 2 * LargestOffset + 1).MaxBy(Product);
        return (best, norm == 0 ? 1 : Product(best) / norm);

        double Product(int offset)
        {
            int first = Math.Max(0, -offset), count = Math.Min(a.Count, b.Count - offset) - first;
            return count > 0 ? TensorPrimitives.Dot<float>(a.Rows(first, count), b.Rows(first + offset, count)) : 0;
        }
    }

    /// <summary>
    /// What tells one recording from another of the same words, and outlasts noise: the differences between neighbouring bands.
    /// Roots of the energies favour the loud cells, which noise spares, and dividing by each band's mean removes the channel.
    /// </summary>
    private static FrameMatrix Detail(FrameMatrix mel)
    {
        float[] mean = new float[mel.Width], levels = new float[mel.Width];
        for (int t = 0; t < mel.Count; t++)
        {
            TensorPrimitives.MultiplyAdd(mel[t], 1f / mel.Count, mean, mean);
        }

        FrameMatrix detail = new(mel.Width - 1, mel.Count);
        for (int t = 0; t < mel.Count; t++)
        {
            TensorPrimitives.Subtract(mel[t], mean, levels);
            TensorPrimitives.Divide(levels, 2, levels);
            TensorPrimitives.Exp<float>(levels, levels);
            TensorPrimitives.Subtract(levels.AsSpan(1), levels.AsSpan(0, detail.Width), detail[t]);
        }

        return detail;
    }

    private static FrameMatrix Changes(FrameMatrix frames)
    {
        FrameMatrix changes = new(frames.Width, frames.Count);
        for (int t = Stride; t < frames.Count; t++)
        {
            TensorPrimitives.Subtract(frames[t], frames[t - Stride], changes[t]);
        }

        return changes;
    }

    private static FrameMatrix Shift(FrameMatrix frames, int offset, int count)
    {
        FrameMatrix shifted = new(frames.Width, count);
        for (int t = 0; t < count; t++)
        {
            frames.Clamped(t + offset).CopyTo(shifted[t]);
        }

        return shifted;
    }

    private int? FindOffset(UtteranceFeatures noisy, UtteranceFeatures clean)
    {
        var (observed, spoken) = (noisy.Mel, clean.Mel) is ({ Width: > 1 } noisyMel, { } cleanMel)
            ? (Detail(noisyMel), Detail(cleanMel))
            : (noisy.Vectors, clean.Vectors);
        var (offset, correlation) = Correlate(Changes(observed), Changes(spoken));
        bool isAlike = correlation >= Math.Min(PlainCorrelation, LeastEvidence / Math.Sqrt(observed.Values.Length));
        if (isAlike && Math.Abs(spoken.Count - observed.Count - offset) <= LargestOffset)
        {
            return offset;
        }

        run.WarnOnce(
            $"Skipping the pair {noisy.Id}: its clean and noisy recordings ({spoken.Count} and {observed.Count} frames) do not "
            + "match. The same speech must be audible in both, starting and ending within half a second.");
        return null;
    }
}
