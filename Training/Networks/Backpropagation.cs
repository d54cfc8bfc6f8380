using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Training.Networks;

/// <summary>Posteriors that make up a share of the targets, which holds an adapted network near its origin.</summary>
internal sealed record Anchor(FrameMatrix Posteriors, float Share);

/// <summary>The cross-entropy of a network on a minibatch, and its gradient.</summary>
/// <remarks>Not thread-safe: it is one thread's working space, for minibatches of so many rows.</remarks>
internal sealed class Backpropagation(TimeDelayNetwork network, int rows)
{
    private readonly FrameMatrix _whitened = new(network.Input.Width, rows), _posteriors = new(network.Classes, rows);

    // h on the way forward, and on the way back the derivatives by h and by LayerNorm(h).
    private readonly FrameMatrix _sums = new(network.Width, rows), _normalErrors = new(network.Width, rows);

    // For each layer but the last: its output, LayerNorm(h) after it, and the factors of that.
    private readonly (FrameMatrix Output, FrameMatrix Normal, float[] Factors)[] _kept =
    [
        .. network.Layers.Skip(1)
            .Select(_ => (new FrameMatrix(network.Width, rows), new FrameMatrix(network.Width, rows), new float[rows])),
    ];

    private readonly float[] _spliced = new float[rows * network.Layers.Max(layer => layer.Weights.Count)];
    private readonly Panels _errors = new();

    /// <summary>p(class | frames) for each row. It holds until the next call.</summary>
    public FrameMatrix Forward(Minibatch batch)
    {
        MatrixProduct.Multiply(batch.Rows.Values, network.Whitening.Panels, _whitened.Values);
        MatrixProduct.Multiply(_whitened.Values, network.Layers[0].Panels, _sums.Values);
        for (int i = 0; i < _kept.Length; i++)
        {
            var (output, normal, factors) = _kept[i];
            if (i > 0)
            {
                MatrixProduct.Multiply(InputOf(i, batch), network.Layers[i].Panels, output.Values);
                Layer.AddRectified(output.Values, _sums.Values);
            }

            for (int row = 0; row < rows; row++)
            {
                factors[row] = Layer.Normalize(_sums[row], normal[row]);
            }
        }

        MatrixProduct.Multiply(InputOf(_kept.Length, batch), network.Layers[^1].Panels, _posteriors.Values);
        for (int row = 0; row < rows; row++)
        {
            Softmax.Apply(_posteriors[row], _posteriors[row]);
        }

        return _posteriors;
    }

    /// <summary>Writes the gradient of the cross-entropy, summed over the rows. Returns the cross-entropy of a frame.</summary>
    /// <param name="batch">The rows and their classes.</param>
    /// <param name="transposes">Of each layer's weights, less the bias.</param>
    /// <param name="gradients">Room for each layer's.</param>
    /// <param name="anchor">For adapting.</param>
    public double Run(Minibatch batch, Panels[] transposes, float[][] gradients, Anchor? anchor = null)
    {
        Forward(batch);
        double loss = SubtractTargets(batch, 1 - (anchor?.Share ?? 0));
        if (anchor is not null)
        {
            TensorPrimitives.MultiplyAdd(anchor.Posteriors.Values, -anchor.Share, _posteriors.Values, _posteriors.Values);
        }

        _sums.Values.Clear();
        for (int i = _kept.Length; i > 0; i--)
        {
            Layer layer = network.Layers[i];
            Span<float> errors = i == _kept.Length ? _posteriors.Values : ThroughRectifier(_sums.Values, _kept[i].Output.Values);
            MatrixProduct.MultiplyTransposed(InputOf(i, batch), _errors.Load(errors, layer.Outputs), gradients[i]);
            MatrixProduct.Multiply(errors, transposes[i], _spliced.AsSpan(0, rows * transposes[i].Columns));
            Unsplice(layer.Delays, batch);
            for (int row = 0; row < rows; row++)
            {
                ThroughNormalization(_normalErrors[row], _kept[i - 1].Normal[row], _kept[i - 1].Factors[row], _sums[row]);
            }
        }

        MatrixProduct.MultiplyTransposed(_whitened.Values, _errors.Load(_sums.Values, network.Width), gradients[0]);
        return loss;
    }

    // Overwrites the rectifier's input with the errors that pass it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<float> ThroughRectifier(ReadOnlySpan<float> errors, Span<float> input)
    {
        for (int i = 0; i < input.Length; i += Vector<float>.Count)
        {
            Vector<int> isOn = Vector.GreaterThan(new Vector<float>(input[i..]), Vector<float>.Zero);
            Vector.ConditionalSelect(isOn, new Vector<float>(errors[i..]), Vector<float>.Zero).CopyTo(input[i..]);
        }

        return input;
    }

    // With n = (h - mean h) f, and e the derivative by n, the derivative by h gains f (e - mean e - n mean(e n)).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ThroughNormalization(ReadOnlySpan<float> e, ReadOnlySpan<float> n, float factor, Span<float> sum)
    {
        Vector<float> total = default, products = default;
        for (int i = 0; i < e.Length; i += Vector<float>.Count)
        {
            Vector<float> error = new(e[i..]);
            (total, products) = (total + error, products + error * new Vector<float>(n[i..]));
        }

        Vector<float> mean = new(Vector.Sum(total) / e.Length), slope = new(Vector.Sum(products) / e.Length);
        for (int i = 0; i < e.Length; i += Vector<float>.Count)
        {
            Vector<float> centred = new Vector<float>(e[i..]) - mean - slope * new Vector<float>(n[i..]);
            (new Vector<float>(sum[i..]) + centred * factor).CopyTo(sum[i..]);
        }
    }

    // The derivative by the logits is the posteriors less the targets. A row's frames have equal shares of its target.
    private double SubtractTargets(Minibatch batch, float weight)
    {
        double loss = 0;
        for (int row = 0; row < rows; row++)
        {
            foreach (int target in batch.ClassesAt(row))
            {
                loss -= MathF.Log(_posteriors[row][target]);
            }

            foreach (int target in batch.ClassesAt(row))
            {
                _posteriors[row][target] -= weight / network.Input.Stride;
            }
        }

        return loss / (rows * network.Input.Stride);
    }

    // Splicing again on the way back is cheaper than fetching a stored copy from memory.
    private Span<float> InputOf(int index, Minibatch batch)
    {
        Layer layer = network.Layers[index];
        int width = layer.Weights.Count;
        for (int row = 0; row < rows; row++)
        {
            layer.Splice(_kept[index - 1].Normal, row, batch.ExampleAt(row), _spliced.AsSpan(row * width, width));
        }

        return _spliced.AsSpan(0, rows * width);
    }

    private void Unsplice(int[] delays, Minibatch batch)
    {
        _normalErrors.Values.Clear();
        for (int row = 0; row < rows; row++)
        {
            var (first, end) = batch.ExampleAt(row);
            for (int tap = 0; tap < delays.Length; tap++)
            {
                if (row + delays[tap] is var source && source >= first && source < end)
                {
                    ReadOnlySpan<float> part = _spliced.AsSpan((row * delays.Length + tap) * network.Width, network.Width);
                    TensorPrimitives.Add(_normalErrors[source], part, _normalErrors[source]);
                }
            }
        }
    }
}
