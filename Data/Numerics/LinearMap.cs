using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Numerics;

/// <summary>A matrix that multiplies many frames at once. Zeros at either end of a row cost nothing.</summary>
internal sealed class LinearMap
{
    // Eight vectors of sums keep the multiply-add units busy.
    private const int Height = Columns.Height, Sums = 8;

    // Rows go in tiles, with their weights interleaved, from the first input that any of them reads to the last.
    private readonly (int First, float[] Weights)[] _tiles;

    public LinearMap(double[,] matrix)
    {
        (Outputs, Inputs) = (matrix.GetLength(0), matrix.GetLength(1));
        _tiles = new (int, float[])[(Outputs + Tile - 1) / Tile];
        for (int tile = 0; tile < _tiles.Length; tile++)
        {
            float[] weights = new float[Inputs * Tile];
            int first = Inputs, end = 0;
            for (int row = 0; row < Math.Min(Tile, Outputs - tile * Tile); row++)
            {
                for (int j = 0; j < Inputs; j++)
                {
                    weights[j * Tile + row] = (float)matrix[tile * Tile + row, j];
                    (first, end) = weights[j * Tile + row] == 0 ? (first, end) : (Math.Min(first, j), Math.Max(end, j + 1));
                }
            }

            _tiles[tile] = first < end ? (first, weights[(first * Tile)..(end * Tile)]) : (0, []);
        }
    }

    public int Inputs { get; }

    public int Outputs { get; }

    private static int Tile => Sums * Lanes.Widest / Height;

    /// <summary>Maps each row of <paramref name="input"/> to a row of <paramref name="output"/>.</summary>
    public void MapRows(ReadOnlySpan<float> input, Span<float> output)
    {
        float[] scratch = ArrayPool<float>.Shared.Rent((Inputs + Outputs) * Height);
        Span<float> from = scratch.AsSpan(0, Inputs * Height), to = scratch.AsSpan(from.Length, Outputs * Height);
        from.Clear();
        for (int row = 0, rows = input.Length / Inputs; row < rows; row += Height)
        {
            int count = Math.Min(Height, rows - row);
            Columns.FromRows(input[(row * Inputs)..], count, Inputs, Inputs, from);
            MapColumns(from, to);
            Columns.ToRows(to, count, Outputs, Outputs, output[(row * Outputs)..]);
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    /// <summary>Maps frames laid out as <see cref="Columns"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MapColumns(ReadOnlySpan<float> input, Span<float> output)
    {
        input = input[..(Inputs * Height)];
        output = output[..(Outputs * Height)];
        switch (Lanes.Widest)
        {
            case 16:
                MapTiles<Lanes512>(input, output);
                break;
            case 8:
                MapTiles<Lanes256>(input, output);
                break;
            default:
                MapTiles<Lanes128>(input, output);
                break;
        }
    }

    // Sum k is the k-th vector of the tile's rows, laid end to end. At 512 bits all share the column's first vector.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(int k, ref float weights, ref float column, T first, ref T sum)
        where T : struct, ILanes<T>
    {
        T weight = T.Broadcast(ref weights, k * T.Count / Height);
        if (k * T.Count % Height == 0)
        {
            T.AddProduct(ref sum, first, weight);
        }
        else
        {
            T.AddProduct(ref sum, T.Load(in column, k * T.Count % Height), weight);
        }
    }

    // The last tile may reach past the last row.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T>(int k, T sum, Span<float> rows)
        where T : struct, ILanes<T>
    {
        if (k * T.Count < rows.Length)
        {
            sum.Store(ref MemoryMarshal.GetReference(rows), k * T.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MapTiles<T>(ReadOnlySpan<float> input, Span<float> output)
        where T : struct, ILanes<T>
    {
        for (int tile = 0; tile < _tiles.Length; tile++)
        {
            var (start, weights) = _tiles[tile];
            ref float column = ref MemoryMarshal.GetReference(input[(start * Height)..]);
            ref float weight = ref MemoryMarshal.GetArrayDataReference(weights), end = ref Unsafe.Add(ref weight, weights.Length);
            T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
            for (; Unsafe.IsAddressLessThan(ref weight, ref end); weight = ref Unsafe.Add(ref weight, Sums * T.Count / Height))
            {
                T first = T.Load(in column);
                Add(0, ref weight, ref column, first, ref s0);
                Add(1, ref weight, ref column, first, ref s1);
                Add(2, ref weight, ref column, first, ref s2);
                Add(3, ref weight, ref column, first, ref s3);
                Add(4, ref weight, ref column, first, ref s4);
                Add(5, ref weight, ref column, first, ref s5);
                Add(6, ref weight, ref column, first, ref s6);
                Add(7, ref weight, ref column, first, ref s7);
                column = ref Unsafe.Add(ref column, Height);
            }

            Span<float> rows = output[(tile * Tile * Height)..];
            Store(0, s0, rows);
            Store(1, s1, rows);
            Store(2, s2, rows);
            Store(3, s3, rows);
            Store(4, s4, rows);
            Store(5, s5, rows);
            Store(6, s6, rows);
            Store(7, s7, rows);
        }
    }
}
