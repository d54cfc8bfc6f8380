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
        StandardizedGaussians gaussians, int firstGaussian, int count, FrameBlock frames, Span<float> rows, int skipped = 0);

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
        StandardizedGaussians gaussians, int firstGaussian, int count, FrameBlock frames, Span<float> rows, int skipped = 0)
    {
        int width = gaussians.Width;
        ArgumentOutOfRangeException.ThrowIfNotEqual(frames.Width, width);
        int first = firstGaussian - gaussians.First, start = first * width + skipped, length = count * width - skipped;
        ref float scales = ref MemoryMarshal.GetReference(gaussians.Scales.Slice(start, length));
        ref float shifts = ref MemoryMarshal.GetReference(gaussians.Shifts.Slice(start, length));
        ref float constants = ref gaussians.Constants[first];
        ref float output = ref MemoryMarshal.GetReference(rows[..(count * Block)]);

        // Tiles are so many Gaussians by so many vectors of frames: enough independent sums to fill the multiply-add units.
        ref float x = ref frames.Columns[skipped * Block];
        nint terms = width - skipped;
        for (int g = 0, tile; g < count; g += tile)
        {
            tile = Math.Min(count - g, Block > 2 * T.Count ? 2 : 4);
            ref float scale = ref At(ref scales, g * width), shift = ref At(ref shifts, g * width);
            ref float constant = ref At(ref constants, g), row = ref At(ref output, g * Block);
            if (Block > 2 * T.Count)
            {
                for (int lane = 0; lane < frames.Count; lane += 4 * T.Count)
                {
                    ref float column = ref At(ref x, lane), cells = ref At(ref row, lane);
                    if (tile == 2)
                    {
                        FewByFour<Two>(ref column, ref scale, ref shift, ref constant, width, terms, ref cells);
                    }
                    else
                    {
                        FewByFour<One>(ref column, ref scale, ref shift, ref constant, width, terms, ref cells);
                    }
                }
            }
            else if (tile == 4)
            {
                ManyByTwo<Four>(ref x, ref scale, ref shift, ref constant, width, terms, ref row);
            }
            else if (tile == 3)
            {
                ManyByTwo<Three>(ref x, ref scale, ref shift, ref constant, width, terms, ref row);
            }
            else if (tile == 2)
            {
                ManyByTwo<Two>(ref x, ref scale, ref shift, ref constant, width, terms, ref row);
            }
            else
            {
                ManyByTwo<One>(ref x, ref scale, ref shift, ref constant, width, terms, ref row);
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
        ref readonly float values = ref rows[..(2 * Block)][0];
        nint end = rows.Length / Block * Block;
        Span<float> sums = stackalloc float[Block];
        ref float sum = ref sums[0];
        for (nint lane = 0; lane < Block; lane += 2 * T.Count)
        {
            // The larger of the first two rows adds exactly 1 if there are no more, which saves half the exponentials.
            ref readonly float column = ref At(ref Unsafe.AsRef(in values), lane);
            T first0 = T.Load(in column), first1 = T.Load(in column, T.Count);
            T second0 = T.Load(in column, Block), second1 = T.Load(in column, Block + T.Count);
            T largest0 = T.Max(first0, second0), largest1 = T.Max(first1, second1), sum0 = default, sum1 = default;
            if (end == 2 * Block)
            {
                sum0 = T.All(1) + Lanes.Exp(T.Min(first0, second0) - largest0);
                sum1 = T.All(1) + Lanes.Exp(T.Min(first1, second1) - largest1);
            }
            else
            {
                for (nint i = 2 * Block; i < end; i += Block)
                {
                    largest0 = T.Max(largest0, T.Load(in column, i));
                    largest1 = T.Max(largest1, T.Load(in column, i + T.Count));
                }

                for (nint i = 0; i < end; i += Block)
                {
                    sum0 += Lanes.Exp(T.Load(in column, i) - largest0);
                    sum1 += Lanes.Exp(T.Load(in column, i + T.Count) - largest1);
                }
            }

            largest0.Store(ref output, lane);
            largest1.Store(ref output, lane + T.Count);
            sum0.Store(ref sum, lane);
            sum1.Store(ref sum, lane + T.Count);
        }

        // In a loop of their own the logs overlap. Each is a long chain of steps that wait for one another.
        for (nint lane = 0; lane < Block; lane += T.Count)
        {
            (T.Load(in output, lane) + T.Log(T.Load(in sum, lane))).Store(ref output, lane);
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

    // At 512 bits a block is only two vectors, so a tile takes several Gaussians. The compiler drops the rows that are not used.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ManyByTwo<TRows>(
        ref float x, ref float scales, ref float shifts, ref float constants, nint width, nint terms, ref float output)
        where TRows : struct, ICount
    {
        T a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default, d0 = default, d1 = default;
        nint second = TRows.Value > 1 ? width : 0, third = TRows.Value > 2 ? 2 * width : 0;
        nint fourth = TRows.Value > 3 ? 3 * width : 0;
        ref float scalesB = ref At(ref scales, second), scalesC = ref At(ref scales, third), scalesD = ref At(ref scales, fourth);
        ref float shiftsB = ref At(ref shifts, second), shiftsC = ref At(ref shifts, third), shiftsD = ref At(ref shifts, fourth);
        for (nint i = 0; i < terms; i++, x = ref At(ref x, Block))
        {
            T x0 = T.Load(in x), x1 = T.Load(in x, T.Count);
            AddSquares(x0, x1, T.Broadcast(ref scales, i), T.Broadcast(ref shifts, i), ref a0, ref a1);
            if (TRows.Value > 1)
            {
                AddSquares(x0, x1, T.Broadcast(ref scalesB, i), T.Broadcast(ref shiftsB, i), ref b0, ref b1);
            }

            if (TRows.Value > 2)
            {
                AddSquares(x0, x1, T.Broadcast(ref scalesC, i), T.Broadcast(ref shiftsC, i), ref c0, ref c1);
            }

            if (TRows.Value > 3)
            {
                AddSquares(x0, x1, T.Broadcast(ref scalesD, i), T.Broadcast(ref shiftsD, i), ref d0, ref d1);
            }
        }

        Write<TRows>(0, ref constants, a0, a1, ref output);
        Write<TRows>(1, ref constants, b0, b1, ref output);
        Write<TRows>(2, ref constants, c0, c1, ref output);
        Write<TRows>(3, ref constants, d0, d1, ref output);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void FewByFour<TRows>(
        ref float x, ref float scales, ref float shifts, ref float constants, nint width, nint terms, ref float output)
        where TRows : struct, ICount
    {
        T a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        nint second = TRows.Value > 1 ? width : 0;
        ref float scalesB = ref At(ref scales, second), shiftsB = ref At(ref shifts, second);
        for (nint i = 0; i < terms; i++, x = ref At(ref x, Block))
        {
            T scale = T.Broadcast(ref scales, i), shift = T.Broadcast(ref shifts, i);
            AddSquares(T.Load(in x), T.Load(in x, T.Count), scale, shift, ref a0, ref a1);
            AddSquares(T.Load(in x, 2 * T.Count), T.Load(in x, 3 * T.Count), scale, shift, ref a2, ref a3);
            if (TRows.Value > 1)
            {
                (scale, shift) = (T.Broadcast(ref scalesB, i), T.Broadcast(ref shiftsB, i));
                AddSquares(T.Load(in x), T.Load(in x, T.Count), scale, shift, ref b0, ref b1);
                AddSquares(T.Load(in x, 2 * T.Count), T.Load(in x, 3 * T.Count), scale, shift, ref b2, ref b3);
            }
        }

        Write<TRows>(0, ref constants, a0, a1, ref output);
        Write<TRows>(0, ref constants, a2, a3, ref At(ref output, 2 * T.Count));
        Write<TRows>(1, ref constants, b0, b1, ref output);
        Write<TRows>(1, ref constants, b2, b3, ref At(ref output, 2 * T.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write<TRows>(int row, ref float constants, T sum0, T sum1, ref float output)
        where TRows : struct, ICount
    {
        if (row < TRows.Value)
        {
            Write(At(ref constants, row), sum0, sum1, ref At(ref output, row * Block));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquares(T x0, T x1, T scale, T shift, ref T sum0, ref T sum1)
    {
        T z0 = T.MultiplyAdd(x0, scale, shift), z1 = T.MultiplyAdd(x1, scale, shift);
        T.AddProduct(ref sum0, z0, z0);
        T.AddProduct(ref sum1, z1, z1);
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
