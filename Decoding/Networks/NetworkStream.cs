using System.Buffers;
using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Decoding.Networks;

/// <summary>
/// A network at work on one utterance. Each layer runs as far as the frames so far allow, and frees what is behind it. The
/// output is the same however the frames arrive.
/// </summary>
internal sealed class NetworkStream
{
    private const int PieceRows = 96;

    private readonly TimeDelayNetwork _network;
    private readonly FrameMatrix _mel;
    private readonly float[] _levels;

    // h after each layer but the last, and LayerNorm(h).
    private readonly (FrameMatrix Sums, FrameMatrix Normal)[] _hidden;

    public NetworkStream(TimeDelayNetwork network, FrameMatrix mel)
    {
        (_network, _mel, _levels) = (network, mel, new float[2 * mel.Width]);
        _hidden = [.. network.Layers.Skip(1).Select(_ => (new FrameMatrix(network.Width), new FrameMatrix(network.Width)))];
        LogPosteriors = new(network.Classes);
    }

    /// <summary>ln p(class | frames), for each row that <see cref="Advance"/> has reached.</summary>
    public FrameMatrix LogPosteriors { get; }

    /// <summary>The rows whose look-ahead has arrived.</summary>
    public int RowsReady => _mel.IsGrowing
        ? Math.Max(0, InputRows - _network.Layers.Sum(layer => layer.Delays[^1]))
        : InputRows;

    private int InputRows => _network.Input.Rows(_mel.Count, isComplete: !_mel.IsGrowing);

    /// <summary>Computes all the rows that are ready.</summary>
    public void Advance()
    {
        LogPosteriors.Reserve(_mel.IsGrowing ? 0 : InputRows);
        while (LogPosteriors.Count < RowsReady)
        {
            int ready = Math.Min(InputRows, _hidden[0].Sums.Count + PieceRows);
            bool hasEnded = !_mel.IsGrowing && ready == InputRows;
            RunFirst(ready);
            for (int i = 1; i < _network.Layers.Count; i++)
            {
                ready -= hasEnded ? 0 : _network.Layers[i].Delays[^1];
                Run(i, ready);
            }
        }
    }

    private void RunFirst(int end)
    {
        int first = _hidden[0].Sums.Count, width = _network.Input.Width, length = (end - first) * width;
        float[] room = ArrayPool<float>.Shared.Rent(2 * length);
        for (int row = first; row < end; row++)
        {
            _network.Input.Write(_mel, row, _levels, room.AsSpan((row - first) * width, width));
        }

        MatrixProduct.Multiply(room.AsSpan(0, length), _network.Whitening.Panels, room.AsSpan(length, length));
        MatrixProduct.Multiply(room.AsSpan(length, length), _network.Layers[0].Panels, _hidden[0].Sums.Append(end - first));
        ArrayPool<float>.Shared.Return(room);
        Normalize(_hidden[0]);
    }

    private void Run(int index, int end)
    {
        Layer layer = _network.Layers[index];
        var (sums, normal) = _hidden[index - 1];
        FrameMatrix output = index < _hidden.Length ? _hidden[index].Sums : LogPosteriors;
        int first = output.Count, count = end - first, width = layer.Weights.Count;
        if (count <= 0)
        {
            return;
        }

        float[] spliced = ArrayPool<float>.Shared.Rent(count * width);
        for (int row = first; row < end; row++)
        {
            layer.Splice(normal, row, (0, normal.Count), spliced.AsSpan((row - first) * width, width));
        }

        Span<float> rows = output.Append(count);
        MatrixProduct.Multiply(spliced.AsSpan(0, count * width), layer.Panels, rows);
        if (output == LogPosteriors)
        {
            for (int row = first; row < end; row++)
            {
                TensorPrimitives.Subtract(output[row], Softmax.LogTotal(output[row]), output[row]);
            }
        }
        else
        {
            Layer.AddRectified(rows, sums.Rows(first, count));
            sums.Rows(first, count).CopyTo(rows);
            Normalize(_hidden[index]);
        }

        ArrayPool<float>.Shared.Return(spliced);
        sums.Forget(end);
        normal.Forget(end + layer.Delays[0]);
    }

    private static void Normalize((FrameMatrix Sums, FrameMatrix Normal) hidden)
    {
        int first = hidden.Normal.Count;
        hidden.Normal.Append(hidden.Sums.Count - first);
        for (int row = first; row < hidden.Sums.Count; row++)
        {
            Layer.Normalize(hidden.Sums[row], hidden.Normal[row]);
        }
    }
}
