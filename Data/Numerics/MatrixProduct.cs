using System.Buffers;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// The product of two dense matrices, in tiles of six rows by two vectors whose sums stay in registers (Goto and van de Geijn).
/// Every sum runs in order, so a row of the result does not depend on which other rows are multiplied with it.
/// </summary>
internal static class MatrixProduct
{
    private const int TileRows = 6;

    // A stretch of a panel takes half the first cache, and a block of the left-hand matrix part of the second.
    private const int PanelFloats = 4096, BlockRows = 16 * TileRows;

    /// <summary>c = a b, where a and c are stored row after row.</summary>
    public static void Multiply(ReadOnlySpan<float> a, Panels b, Span<float> c) => Run(a, isTransposed: false, b, c);

    /// <summary>c = a' b, where a and c are stored row after row.</summary>
    public static void MultiplyTransposed(ReadOnlySpan<float> a, Panels b, Span<float> c) => Run(a, isTransposed: true, b, c);

    private static void Run(ReadOnlySpan<float> a, bool isTransposed, Panels b, Span<float> c)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(c.Length, a.Length / b.Rows * b.Columns);
        switch (Lanes.Widest)
        {
            case 16:
                Run<Lanes512>(a, isTransposed, b, c);
                break;
            case 8:
                Run<Lanes256>(a, isTransposed, b, c);
                break;
            default:
                Run<Lanes128>(a, isTransposed, b, c);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<T>(ReadOnlySpan<float> a, bool isTransposed, Panels b, Span<float> c)
        where T : struct, ILanes<T>
    {
        int rows = a.Length / b.Rows, width = 2 * T.Count, stretches = (b.Rows * width + PanelFloats - 1) / PanelFloats;
        int mostDepth = (b.Rows + stretches - 1) / stretches;
        Span<float> edge = stackalloc float[TileRows * width];
        float[] tiles = ArrayPool<float>.Shared.Rent(isTransposed ? BlockRows * mostDepth : 0);
        for (int top = 0; top < rows; top += BlockRows)
        {
            int height = Math.Min(BlockRows, rows - top);
            for (int first = 0; first < b.Rows; first += mostDepth)
            {
                int depth = Math.Min(mostDepth, b.Rows - first);
                ReadOnlySpan<float> block =
                    isTransposed ? Gather(a[(first * rows + top)..], rows, height, depth, tiles) : a[(top * b.Rows + first)..];
                for (int column = 0; column < b.Columns; column += width)
                {
                    ref float panel = ref b.From(column)[first * width];
                    for (int row = 0; row < height; row += TileRows)
                    {
                        var (tall, wide) = (Math.Min(TileRows, height - row), Math.Min(width, b.Columns - column));
                        Left left =
                            isTransposed ? new(in block[row * depth], 1, TileRows) : new(in block[row * b.Rows], b.Rows, 1);
                        Span<float> corner = c[((top + row) * b.Columns + column)..];
                        if (tall == TileRows && wide == width)
                        {
                            Tile<T>(left, TileRows - 1, ref panel, depth, ref corner[0], b.Columns, adds: first > 0);
                            continue;
                        }

                        Copy(corner, b.Columns, edge, width, first > 0 ? tall : 0, wide);
                        Tile<T>(left, tall - 1, ref panel, depth, ref edge[0], width, adds: first > 0);
                        Copy(edge, width, corner, b.Columns, tall, wide);
                    }
                }
            }
        }

        ArrayPool<float>.Shared.Return(tiles);
    }

    // Columns of a lie far apart in memory, so each tile's are first laid end to end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Gather(ReadOnlySpan<float> a, int stride, int columns, int depth, float[] tiles)
    {
        for (int k = 0; k < depth; k++)
        {
            ReadOnlySpan<float> row = a.Slice(k * stride, columns);
            int column = 0;
            for (; column + TileRows <= columns; column += TileRows)
            {
                row.Slice(column, TileRows).CopyTo(tiles.AsSpan(column * depth + k * TileRows, TileRows));
            }

            if (column < columns)
            {
                row[column..].CopyTo(tiles.AsSpan(column * depth + k * TileRows));
            }
        }

        return tiles;
    }

    private static void Copy(ReadOnlySpan<float> from, int fromStride, Span<float> to, int toStride, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            from.Slice(row * fromStride, columns).CopyTo(to[(row * toStride)..]);
        }
    }

    // A tile with fewer rows repeats its last.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Tile<T>(Left left, int lastRow, ref float panel, int depth, ref float c, nint stride, bool adds)
        where T : struct, ILanes<T>
    {
        T a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default;
        T d0 = default, d1 = default, e0 = default, e1 = default, f0 = default, f1 = default;
        if (adds)
        {
            (a0, a1) = (T.Load(in c), T.Load(in c, T.Count));
            (b0, b1) = (T.Load(in c, stride), T.Load(in c, stride + T.Count));
            (c0, c1) = (T.Load(in c, 2 * stride), T.Load(in c, 2 * stride + T.Count));
            (d0, d1) = (T.Load(in c, 3 * stride), T.Load(in c, 3 * stride + T.Count));
            (e0, e1) = (T.Load(in c, 4 * stride), T.Load(in c, 4 * stride + T.Count));
            (f0, f1) = (T.Load(in c, 5 * stride), T.Load(in c, 5 * stride + T.Count));
        }

        ref float rowA = ref left.Row(0), rowB = ref left.Row(Math.Min(1, lastRow)), rowC = ref left.Row(Math.Min(2, lastRow));
        ref float rowD = ref left.Row(Math.Min(3, lastRow)), rowE = ref left.Row(Math.Min(4, lastRow));
        ref float rowF = ref left.Row(lastRow);
        for (nint k = 0, step = left.ColumnStep, end = depth * step; k < end; k += step)
        {
            T x0 = T.Load(in panel), x1 = T.Load(in panel, T.Count);
            AddRow(T.Broadcast(ref rowA, k), x0, x1, ref a0, ref a1);
            AddRow(T.Broadcast(ref rowB, k), x0, x1, ref b0, ref b1);
            AddRow(T.Broadcast(ref rowC, k), x0, x1, ref c0, ref c1);
            AddRow(T.Broadcast(ref rowD, k), x0, x1, ref d0, ref d1);
            AddRow(T.Broadcast(ref rowE, k), x0, x1, ref e0, ref e1);
            AddRow(T.Broadcast(ref rowF, k), x0, x1, ref f0, ref f1);
            panel = ref Unsafe.Add(ref panel, 2 * T.Count);
        }

        StoreRow(a0, a1, ref c, 0);
        StoreRow(b0, b1, ref c, stride);
        StoreRow(c0, c1, ref c, 2 * stride);
        StoreRow(d0, d1, ref c, 3 * stride);
        StoreRow(e0, e1, ref c, 4 * stride);
        StoreRow(f0, f1, ref c, 5 * stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow<T>(T factor, T x0, T x1, ref T sum0, ref T sum1)
        where T : struct, ILanes<T>
    {
        T.AddProduct(ref sum0, factor, x0);
        T.AddProduct(ref sum1, factor, x1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRow<T>(T sum0, T sum1, ref float c, nint offset)
        where T : struct, ILanes<T>
    {
        sum0.Store(ref c, offset);
        sum1.Store(ref c, offset + T.Count);
    }

    /// <summary>A tile's rows of the left-hand matrix, however they lie in memory.</summary>
    private readonly ref struct Left(ref readonly float corner, int rowStep, int columnStep)
    {
        private readonly ref float _corner = ref Unsafe.AsRef(in corner);

        public int ColumnStep => columnStep;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ref float Row(int row) => ref Unsafe.Add(ref _corner, row * rowStep);
    }
}
