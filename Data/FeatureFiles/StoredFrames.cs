using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>
/// What the readers of feature files share. A matrix grows with the data that is there, not with what is claimed.
/// </summary>
internal static class StoredFrames
{
    // Squares of larger values, summed over a frame, would overflow a float.
    private const float Largest = 1e15f;

    /// <summary>Reads a matrix, row after row. <paramref name="next"/> is given the column.</summary>
    public static FrameMatrix Read(ByteReader input, long rows, long columns, Func<int, float> next)
    {
        CheckShape(input, rows, columns);
        FrameMatrix frames = new((int)Math.Max(columns, 1));
        for (long row = 0; row < rows; row++)
        {
            Span<float> frame = frames.Append();
            for (int column = 0; column < frame.Length; column++)
            {
                frame[column] = Checked(input, next(column), row, column);
            }
        }

        return frames;
    }

    /// <summary>Reads a matrix, column after column. <paramref name="next"/> is given the column.</summary>
    public static FrameMatrix ReadByColumns(ByteReader input, long rows, long columns, Func<int, float> next)
    {
        CheckShape(input, rows, columns);
        int read = 0;
        FrameMatrix stored = Read(input, rows, columns, _ =>
        {
            var (column, row) = Math.DivRem(read++, rows);
            return Checked(input, next((int)column), row, column);
        });
        FrameMatrix frames = new(stored.Width, stored.Count);
        for (int i = 0; i < read; i++)
        {
            frames[i % frames.Count][i / frames.Count] = stored.Values[i];
        }

        return frames;
    }

    public static void CheckShape(ByteReader input, long rows, long columns)
    {
        if (rows < 0 || columns < (rows > 0 ? 1 : 0) || columns > Limits.FeatureWidth
            || rows > Limits.SamplesInMemory / Math.Max(columns, 1))
        {
            throw input.Error(FormattableString.Invariant($"it claims a matrix of {rows} by {columns}; ")
                + $"the limits are {Limits.FeatureWidth} columns and {Limits.SamplesInMemory} numbers.");
        }
    }

    public static float Checked(ByteReader input, float value, long row, long column) => Math.Abs(value) <= Largest
        ? value
        : throw input.Error(
            $"row {row}, column {column} (from 0) is {(float.IsNaN(value) ? "NaN" : "infinite or beyond 1e15")}. "
            + "Write finite numbers there, and floor what you take the log of.");
}
