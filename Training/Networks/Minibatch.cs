using AsrEngine.Data.Features;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Training.Networks;

/// <summary>Log mel energies, and the class of each frame.</summary>
internal sealed record Example(FrameMatrix Mel, int[] Classes);

/// <summary>A fixed number of a network's input rows, filled with examples end to end.</summary>
internal sealed class Minibatch(NetworkInput input, int rows)
{
    private readonly int[] _classes = new int[rows * input.Stride];
    private readonly (int First, int End)[] _examples = new (int, int)[rows];

    public FrameMatrix Rows { get; } = new(input.Width, rows);

    /// <summary>The rows of the example that a row belongs to.</summary>
    public (int First, int End) ExampleAt(int row) => _examples[row];

    /// <summary>The classes of a row's frames.</summary>
    public ReadOnlySpan<int> ClassesAt(int row) => _classes.AsSpan(row * input.Stride, input.Stride);

    /// <summary>Draws examples until it is full. The last is cut short.</summary>
    public void Fill(Func<Example> draw)
    {
        float[] levels = new float[2 * input.Bands];
        for (int first = 0, end; first < rows; first = end)
        {
            Example example = draw();
            end = Math.Min(rows, first + input.Rows(example.Mel.Count, isComplete: true));
            _examples.AsSpan(first..end).Fill((first, end));
            for (int row = first; row < end; row++)
            {
                input.Write(example.Mel, row - first, levels, Rows[row]);
            }

            for (int t = 0; t < (end - first) * input.Stride; t++)
            {
                _classes[first * input.Stride + t] = example.Classes[Math.Min(t, example.Classes.Length - 1)];
            }
        }
    }
}
