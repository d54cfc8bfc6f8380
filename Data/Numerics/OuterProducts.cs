using System.Numerics;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>Sums of outer products: floats within one batch of frames, doubles from batch to batch.</summary>
internal static class OuterProducts
{
    /// <summary>The widths of the two factors must be multiples of these.</summary>
    public const int LeftStep = 4, RightStep = 32;

    public static int RoundUp(int width, int step) => (width + step - 1) / step * step;

    /// <summary>sums[i, j] += the sum over the rows t of left[t, i] right[t, j].</summary>
    public static void Add(ReadOnlySpan<float> left, ReadOnlySpan<float> right, int rows, Span<double> sums)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(left.Length % (rows * LeftStep) + right.Length % (rows * RightStep), 0);
        switch (Lanes.Widest)
        {
            case 16:
                Add<Lanes512>(left, right, rows, sums);
                break;
            case 8:
                Add<Lanes256>(left, right, rows, sums);
                break;
            default:
                Add<Lanes128>(left, right, rows, sums);
                break;
        }
    }

    // A tile of four rows by two vectors stays in registers for the whole batch.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<T>(ReadOnlySpan<float> left, ReadOnlySpan<float> right, int rows, Span<double> sums)
        where T : struct, ILanes<T>
    {
        int height = left.Length / rows, width = right.Length / rows;
        Span<float> scratch = stackalloc float[RightStep];
        for (int j = 0; j < width; j += 2 * T.Count)
        {
            for (int i = 0; i < height; i += LeftStep)
            {
                T a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default, d0 = default, d1 = default;
                ref float lefts = ref Unsafe.AsRef(in left[i]), rights = ref Unsafe.AsRef(in right[j]);
                for (nint l = 0, r = 0, end = left.Length; l < end; l += height, r += width)
                {
                    T x0 = T.Load(in rights, r), x1 = T.Load(in rights, r + T.Count);
                    AddProducts(Unsafe.Add(ref lefts, l), x0, x1, ref a0, ref a1);
                    AddProducts(Unsafe.Add(ref lefts, l + 1), x0, x1, ref b0, ref b1);
                    AddProducts(Unsafe.Add(ref lefts, l + 2), x0, x1, ref c0, ref c1);
                    AddProducts(Unsafe.Add(ref lefts, l + 3), x0, x1, ref d0, ref d1);
                }

                Widen(a0, a1, scratch, sums[(i * width + j)..]);
                Widen(b0, b1, scratch, sums[((i + 1) * width + j)..]);
                Widen(c0, c1, scratch, sums[((i + 2) * width + j)..]);
                Widen(d0, d1, scratch, sums[((i + 3) * width + j)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProducts<T>(float factor, T x0, T x1, ref T sum0, ref T sum1)
        where T : struct, ILanes<T>
    {
        T factors = T.All(factor);
        T.AddProduct(ref sum0, factors, x0);
        T.AddProduct(ref sum1, factors, x1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Widen<T>(T first, T second, Span<float> scratch, Span<double> sums)
        where T : struct, ILanes<T>
    {
        first.Store(ref scratch[0]);
        second.Store(ref scratch[T.Count]);
        for (int i = 0; i < 2 * T.Count; i += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(scratch[i..]), out Vector<double> low, out Vector<double> high);
            Span<double> lows = sums[i..], highs = lows[Vector<double>.Count..];
            (new Vector<double>(lows) + low).CopyTo(lows);
            (new Vector<double>(highs) + high).CopyTo(highs);
        }
    }
}
