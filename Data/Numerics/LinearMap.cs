using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Numerics;

/// <summary>A matrix that multiplies many frames at once. Zeros at either end of a row cost nothing.</summary>
internal sealed class LinearMap
{
    private const int Height = Columns.Height, Tile = 4;

    // Rows go in tiles of four, with their weights interleaved, from the first input that any of them reads to the last.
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
        for (int tile = 0; tile < _tiles.Length; tile++)
        {
            var (first, weights) = _tiles[tile];
            Span<float> rows = output[(tile * Tile * Height)..];
            if (Lanes.Widest == 4)
            {
                MapTile<Lanes128>(input[(first * Height)..], weights, rows, lane: 0);
                MapTile<Lanes128>(input[(first * Height)..], weights, rows, lane: 8);
            }
            else
            {
                MapTile<Lanes256>(input[(first * Height)..], weights, rows, lane: 0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MapTile<T>(ReadOnlySpan<float> input, float[] weights, Span<float> rows, int lane)
        where T : struct, ILanes<T>
    {
        ref readonly float source = ref input[lane];
        ref float weight = ref MemoryMarshal.GetArrayDataReference(weights);
        T a0 = default, a1 = default, b0 = default, b1 = default, c0 = default, c1 = default, d0 = default, d1 = default;
        for (nint i = 0, at = 0; i < weights.Length; i += Tile, at += Height)
        {
            T x0 = T.Load(in source, at), x1 = T.Load(in source, at + T.Count);
            Add(T.Broadcast(ref weight, i), x0, x1, ref a0, ref a1);
            Add(T.Broadcast(ref weight, i + 1), x0, x1, ref b0, ref b1);
            Add(T.Broadcast(ref weight, i + 2), x0, x1, ref c0, ref c1);
            Add(T.Broadcast(ref weight, i + 3), x0, x1, ref d0, ref d1);
        }

        Store(a0, a1, rows, lane);
        Store(b0, b1, rows, lane + Height);
        Store(c0, c1, rows, lane + 2 * Height);
        Store(d0, d1, rows, lane + 3 * Height);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(T weight, T x0, T x1, ref T sum0, ref T sum1)
        where T : struct, ILanes<T>
    {
        T.AddProduct(ref sum0, weight, x0);
        T.AddProduct(ref sum1, weight, x1);
    }

    // The last tile may reach past the last row.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T>(T sum0, T sum1, Span<float> rows, int at)
        where T : struct, ILanes<T>
    {
        if (at < rows.Length)
        {
            sum0.Store(ref rows[at]);
            sum1.Store(ref rows[at], T.Count);
        }
    }
}
