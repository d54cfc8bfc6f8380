using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// A matrix times one vector, for recursions in which each frame waits for the last. Others use <see cref="LinearMap"/>.
/// </summary>
internal static class RowProducts
{
    private const int Rows = 4;

    /// <summary>sum += weight * matrix * x, for a matrix stored row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<float> matrix, ReadOnlySpan<float> x, float weight, Span<float> sum)
    {
        int width = x.Length, lanes = Vector<float>.Count, row = 0;
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Length, sum.Length * width);
        if (width >= lanes)
        {
            // The last vector of a row overlaps the one before it, so x is zeroed where they share.
            int whole = (width - 1) / lanes * lanes, last = width - lanes;
            Vector<int> isUnshared = Vector.GreaterThanOrEqual(Vector<int>.Indices, new(whole - last));
            Vector<float> end = Vector.ConditionalSelect(isUnshared, new(x[last..]), Vector<float>.Zero);
            for (; row + Rows <= sum.Length; row += Rows)
            {
                ref float a = ref Unsafe.Add(ref MemoryMarshal.GetReference(matrix), row * width);
                ref float b = ref Unsafe.Add(ref a, width), c = ref Unsafe.Add(ref b, width), d = ref Unsafe.Add(ref c, width);
                Vector<float> sumA = end * At(ref a, last), sumB = end * At(ref b, last);
                Vector<float> sumC = end * At(ref c, last), sumD = end * At(ref d, last);
                for (nint j = 0; j < whole; j += lanes)
                {
                    Vector<float> part = At(ref MemoryMarshal.GetReference(x), j);
                    sumA = Vector.MultiplyAddEstimate(part, At(ref a, j), sumA);
                    sumB = Vector.MultiplyAddEstimate(part, At(ref b, j), sumB);
                    sumC = Vector.MultiplyAddEstimate(part, At(ref c, j), sumC);
                    sumD = Vector.MultiplyAddEstimate(part, At(ref d, j), sumD);
                }

                Vector4 products = new(Vector.Sum(sumA), Vector.Sum(sumB), Vector.Sum(sumC), Vector.Sum(sumD));
                (new Vector4(sum[row..]) + weight * products).CopyTo(sum[row..]);
            }
        }

        for (; row < sum.Length; row++)
        {
            sum[row] += weight * TensorPrimitives.Dot(matrix.Slice(row * width, width), x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> At(ref float start, nint offset) => Vector.LoadUnsafe(ref start, (nuint)offset);
}
