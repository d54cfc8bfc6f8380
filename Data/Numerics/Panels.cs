using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Numerics;

/// <summary>
/// The right-hand matrix of a <see cref="MatrixProduct"/>, cut into strips two vectors wide so that each is read in one sweep.
/// </summary>
/// <remarks>Any number of threads may multiply by one that nobody is loading.</remarks>
internal sealed class Panels
{
    private AlignedArray<float> _values;

    public static int Width => 2 * Lanes.Widest;

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The strip that starts at a column, row after row.</summary>
    public Span<float> From(int column) => _values.Span.Slice(column * Rows, Rows * Width);

    /// <summary>Becomes a matrix that is stored row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Panels Load(ReadOnlySpan<float> matrix, int columns)
    {
        Resize(matrix.Length / columns, columns);
        for (int column = 0; column < columns; column += Width)
        {
            Span<float> panel = From(column);
            for (int row = 0; row < Rows; row++)
            {
                if (column + Width <= columns)
                {
                    // A constant length compiles to two vector moves.
                    matrix.Slice(row * columns + column, Width).CopyTo(panel.Slice(row * Width, Width));
                }
                else
                {
                    matrix.Slice(row * columns + column, columns - column).CopyTo(panel[(row * Width)..]);
                }
            }
        }

        return this;
    }

    /// <summary>Becomes the transpose of a matrix that is stored row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Panels LoadTransposed(ReadOnlySpan<float> matrix, int columns)
    {
        Resize(columns, matrix.Length / columns);
        for (int column = 0; column < Columns; column++)
        {
            ReadOnlySpan<float> source = matrix.Slice(column * Rows, Rows);
            Span<float> target = From(column - column % Width)[(column % Width)..];
            for (int row = 0; row < source.Length; row++)
            {
                target[row * Width] = source[row];
            }
        }

        return this;
    }

    private void Resize(int rows, int columns)
    {
        (Rows, Columns) = (rows, columns);
        int length = rows * ((columns + Width - 1) / Width * Width);
        _values = _values.IsEmpty || _values.Span.Length < length ? new(length) : _values;
    }
}
