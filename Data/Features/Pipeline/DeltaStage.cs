using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace AsrEngine.Data.Features.Pipeline;

/// <summary>
/// Appends the slopes of the last <paramref name="statics"/> columns: sum_k k (x[t+k] - x[t-k]) / (2 sum_k k^2).
/// The first and last frames repeat beyond the ends. Applied twice, it gives delta-deltas.
/// </summary>
internal sealed class DeltaStage(int statics, int window) : FrontEndStage
{
    public override FrontEndPoint Point => FrontEndPoint.Vectors;

    public override int LookAhead => window;

    public override int LookBack => window;

    /// <summary>The weight of the frame <paramref name="offset"/> steps ahead.</summary>
    public static float Weight(int offset, int window) => 3f * offset / (window * (window + 1) * (2 * window + 1));

    public override int OutputWidth(int inputWidth) => inputWidth + statics;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        (first, count, output) => Write(input, first, count, output);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(FrameMatrix input, int first, int count, Span<float> output)
    {
        int width = input.Width, earliest = Math.Max(0, first - window), last = input.Count - 1 - earliest;
        ReadOnlySpan<float> rows = input.Rows(earliest, last + 1);
        for (int f = 0; f < count; f++)
        {
            int t = first + f - earliest;
            Span<float> frame = output.Slice(f * (width + statics), width + statics), slopes = frame[width..];
            rows.Slice(t * width, width).CopyTo(frame);
            slopes.Clear();
            for (int k = 1; k <= window; k++)
            {
                ReadOnlySpan<float> later = rows.Slice((Math.Min(t + k, last) + 1) * width - statics, slopes.Length);
                ReadOnlySpan<float> earlier = rows.Slice((Math.Max(t - k, 0) + 1) * width - statics, slopes.Length);
                AddDifferences(later, earlier, Weight(k, window), slopes);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddDifferences(ReadOnlySpan<float> later, ReadOnlySpan<float> earlier, float weight, Span<float> sums)
    {
        int i = 0;
        for (; i + Vector128<float>.Count <= sums.Length; i += Vector128<float>.Count)
        {
            Vector128<float> difference = Vector128.LoadUnsafe(in later[i]) - Vector128.LoadUnsafe(in earlier[i]);
            (Vector128.LoadUnsafe(ref sums[i]) + weight * difference).StoreUnsafe(ref sums[i]);
        }

        for (; i < sums.Length; i++)
        {
            sums[i] += weight * (later[i] - earlier[i]);
        }
    }
}
