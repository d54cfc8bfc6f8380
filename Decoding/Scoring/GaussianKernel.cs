using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Decoding.Scoring;

/// <summary>
/// The one Gaussian kernel. Each vector lane holds a different frame, so any Gaussians can be scored where they lie,
/// and the log-sum-exp over a mixture never crosses lanes. Results have a row of one block's frames per Gaussian or mixture.
/// </summary>
internal abstract class GaussianKernel
{
    protected const int Block = IAcousticScorer.BlockFrames;

    public static GaussianKernel Widest { get; } = Lanes.Widest switch
    {
        16 => new GaussianKernel<Lanes512>(),
        8 => new GaussianKernel<Lanes256>(),
        _ => new GaussianKernel<Lanes128>(),
    };

    /// <summary>Writes ln(weight N(frame)) for consecutive Gaussians.</summary>
    /// <remarks>The squared errors of the first <paramref name="skipped"/> dimensions are left for the caller to add.</remarks>
    public abstract void LogDensities(
        MixtureSet mixtures, int firstGaussian, int count, FrameBlock frames, Span<float> rows, int skipped = 0);

    /// <summary>Writes the log of the sum of the exponentials of each column of <paramref name="rows"/>.</summary>
    public abstract void LogSumExp(ReadOnlySpan<float> rows, Span<float> total);

    /// <summary>Turns log densities into posteriors, given each column's log-sum-exp.</summary>
    public abstract void Normalize(Span<float> rows, ReadOnlySpan<float> total);
}

internal sealed class GaussianKernel<T> : GaussianKernel
    where T : struct, ILanes<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void LogDensities(
        MixtureSet mixtures, int firstGaussian, int count, FrameBlock frames, Span<float> rows, int skipped = 0)
    {
        int width = mixtures.Dimension;
        ArgumentOutOfRangeException.ThrowIfNotEqual(frames.Width, width);
        StandardizedGaussians gaussians = mixtures.Standardized;
        int start = firstGaussian * width + skipped, length = count * width - skipped;
        ref float scales = ref MemoryMarshal.GetReference(gaussians.Scales.AsSpan(start, length));
        ref float shifts = ref MemoryMarshal.GetReference(gaussians.Shifts.AsSpan(start, length));
        ref float constants = ref gaussians.Constants[firstGaussian];
        ref float output = ref MemoryMarshal.GetReference(rows[..(count * Block)]);

        // Tiles are so many Gaussians by so many vectors of frames: enough independent sums to fill the multiply-add units.
        ref float x = ref frames.Columns[skipped * Block];
        int g = 0;
        for (; Block < 4 * T.Count && g + 4 <= count; g += 4)
        {
            FourByTwo(ref x, ref At(ref scales, g * width), ref At(ref shifts, g * width), ref At(ref constants, g), width,
                width - skipped, ref At(ref output, g * Block));
        }

        for (; g < count; g++)
        {
            for (int lane = 0; lane < frames.Count; lane += 4 * T.Count)
            {
                OneByFour(ref At(ref x, lane), ref At(ref scales, g * width), ref At(ref shifts, g * width), At(ref constants, g),
                    width - skipped, ref At(ref output, g * Block + lane));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void LogSumExp(ReadOnlySpan<float> rows, Span<float> total)
    {
        if (rows.Length == Block)
        {
            rows.CopyTo(total);
            return;
        }

        ref float output = ref MemoryMarshal.GetReference(total[..Block]);
        ref readonly float values = ref rows[0];
        int end = rows.Length / Block * Block;
        for (int lane = 0; lane < Block; lane += T.Count)
        {
            T largest = T.Load(in values, lane), sum = default;
            for (int i = lane + Block; i < end; i += Block)
            {
                largest = T.Max(largest, T.Load(in values, i));
            }

            for (int i = lane; i < end; i += Block)
            {
                sum += Lanes.Exp(T.Load(in values, i) - largest);
            }

            (largest + T.Log(sum)).Store(ref output, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Normalize(Span<float> rows, ReadOnlySpan<float> total)
    {
        ref readonly float totals = ref total[..Block][0];
        for (int i = 0; i + T.Count <= rows.Length; i += T.Count)
        {
            Lanes.Exp(T.Load(in rows[i]) - T.Load(in totals, i % Block)).Store(ref rows[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FourByTwo(
        ref float x, ref float scales, ref float shifts, ref float constants, nint width, nint terms, ref float output)
    {
        T a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default, d0 = default, d1 = default;
        nint second = width, third = 2 * width, fourth = 3 * width;
        for (nint left = terms; left > 0; left--)
        {
            T x0 = T.Load(in x), x1 = T.Load(in x, T.Count);
            AddSquares(x0, x1, T.Broadcast(ref scales, 0), T.Broadcast(ref shifts, 0), ref a0, ref a1);
            AddSquares(x0, x1, T.Broadcast(ref scales, second), T.Broadcast(ref shifts, second), ref b0, ref b1);
            AddSquares(x0, x1, T.Broadcast(ref scales, third), T.Broadcast(ref shifts, third), ref c0, ref c1);
            AddSquares(x0, x1, T.Broadcast(ref scales, fourth), T.Broadcast(ref shifts, fourth), ref d0, ref d1);
            x = ref At(ref x, Block);
            scales = ref At(ref scales, 1);
            shifts = ref At(ref shifts, 1);
        }

        Write(constants, a0, a1, ref output);
        Write(At(ref constants, 1), b0, b1, ref At(ref output, Block));
        Write(At(ref constants, 2), c0, c1, ref At(ref output, 2 * Block));
        Write(At(ref constants, 3), d0, d1, ref At(ref output, 3 * Block));
    }

    // At 512 bits a block is only two vectors, and the compiler drops the second half.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OneByFour(ref float x, ref float scales, ref float shifts, float constant, nint width, ref float output)
    {
        T sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        for (nint i = 0; i < width; i++)
        {
            T scale = T.Broadcast(ref scales, i), shift = T.Broadcast(ref shifts, i);
            AddSquares(T.Load(in x), T.Load(in x, T.Count), scale, shift, ref sum0, ref sum1);
            if (Block >= 4 * T.Count)
            {
                AddSquares(T.Load(in x, 2 * T.Count), T.Load(in x, 3 * T.Count), scale, shift, ref sum2, ref sum3);
            }

            x = ref At(ref x, Block);
        }

        Write(constant, sum0, sum1, ref output);
        if (Block >= 4 * T.Count)
        {
            Write(constant, sum2, sum3, ref At(ref output, 2 * T.Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquares(T x0, T x1, T scale, T shift, ref T sum0, ref T sum1)
    {
        T z0 = T.MultiplyAdd(x0, scale, shift), z1 = T.MultiplyAdd(x1, scale, shift);
        sum0 = T.MultiplyAdd(z0, z0, sum0);
        sum1 = T.MultiplyAdd(z1, z1, sum1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(float constant, T sum0, T sum1, ref float output)
    {
        (T.All(constant) - sum0).Store(ref output);
        (T.All(constant) - sum1).Store(ref output, T.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref float At(ref float origin, nint offset) => ref Unsafe.Add(ref origin, offset);
}
