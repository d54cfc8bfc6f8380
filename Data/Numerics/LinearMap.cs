using System.Buffers;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>A matrix that multiplies many frames at once. Zeros at either end of a row cost nothing.</summary>
internal sealed class LinearMap
{
    private const int Height = Columns.Height;

    private readonly (int First, float[] Weights)[] _rows;

    public LinearMap(double[,] matrix)
    {
        (Outputs, Inputs) = (matrix.GetLength(0), matrix.GetLength(1));
        _rows = new (int, float[])[Outputs];
        for (int i = 0; i < Outputs; i++)
        {
            float[] row = new float[Inputs];
            for (int j = 0; j < Inputs; j++)
            {
                row[j] = (float)matrix[i, j];
            }

            int first = 0, end = Inputs;
            while (end > 0 && row[end - 1] == 0)
            {
                end--;
            }

            while (first < end && row[first] == 0)
            {
                first++;
            }

            _rows[i] = (first, row[first..end]);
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
    public void MapColumns(ReadOnlySpan<float> input, Span<float> output)
    {
        switch (Lanes.Widest)
        {
            case 16:
                MapColumns<Lanes512>(input, output);
                break;
            case 8:
                MapColumns<Lanes256>(input, output);
                break;
            default:
                MapColumns<Lanes128>(input, output);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MapColumns<T>(ReadOnlySpan<float> input, Span<float> output)
        where T : struct, ILanes<T>
    {
        ref readonly float source = ref input[..(Inputs * Height)][0];
        ref float target = ref output[..(Outputs * Height)][0];
        for (int lane = 0; lane < Height; lane += T.Count)
        {
            for (int i = 0; i < _rows.Length; i++)
            {
                var (first, weights) = _rows[i];
                T sum = default;
                nint at = first * Height + lane;
                foreach (float weight in weights)
                {
                    sum = T.MultiplyAdd(T.All(weight), T.Load(in source, at), sum);
                    at += Height;
                }

                sum.Store(ref target, i * Height + lane);
            }
        }
    }
}
