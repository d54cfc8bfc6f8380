using System.Numerics.Tensors;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Training.Networks;

/// <summary>Moves one layer's weights against their gradient, with decoupled weight decay.</summary>
internal abstract class Optimizer(Layer layer, int memories)
{
    private const float WeightDecay = 0.05f;

    /// <summary>Of the weights, less the bias, for the errors' way back. <see cref="Reload"/> fills it.</summary>
    public Panels Transpose { get; } = new();

    /// <summary>All that it remembers of earlier steps.</summary>
    public float[] Memory { get; } = new float[memories * layer.Weights.Values.Length];

    protected Layer Layer => layer;

    /// <summary>Takes a step, counted from 1. The gradient is overwritten.</summary>
    public void Step(int step, float rate, Span<float> gradient)
    {
        Span<float> weights = layer.Weights.Values;
        float factor = ToDirection(step, gradient);
        TensorPrimitives.Multiply(weights, 1 - rate * WeightDecay, weights);
        TensorPrimitives.MultiplyAdd(gradient, -rate * factor, weights, weights);
        Reload();
    }

    /// <summary>Follows a change of the weights.</summary>
    public void Reload()
    {
        layer.Panels.Load(layer.Weights.Values, layer.Outputs);
        Transpose.LoadTransposed(layer.Weights.Rows(0, layer.Weights.Count - 1), layer.Outputs);
    }

    /// <summary>average = keep average + (1 - keep) values.</summary>
    protected static void Follow(Span<float> average, ReadOnlySpan<float> values, float keep) =>
        TensorPrimitives.Lerp(values, average, keep, average);

    /// <summary>Turns the gradient into the direction of the step, and returns a factor on that.</summary>
    protected abstract float ToDirection(int step, Span<float> gradient);
}

/// <summary>Adam (Kingma and Ba 2015): each weight has its own step size, so the outputs of rare classes learn too.</summary>
internal sealed class Adam(Layer layer) : Optimizer(layer, memories: 2)
{
    private const float KeepMean = 0.9f, KeepSquare = 0.99f, LeastSquare = 1e-12f;

    // Of the rate. The last layer has no normalisation after it to tame a long step.
    private const float Share = 0.3f;

    protected override float ToDirection(int step, Span<float> gradient)
    {
        Span<float> mean = Memory.AsSpan(0, gradient.Length), square = Memory.AsSpan(gradient.Length);
        Follow(mean, gradient, KeepMean);
        TensorPrimitives.MultiplyAdd(gradient, gradient, LeastSquare, gradient);
        Follow(square, gradient, KeepSquare);
        TensorPrimitives.Sqrt<float>(square, gradient);
        TensorPrimitives.Divide(mean, gradient, gradient);
        return Share * MathF.Sqrt(1 - MathF.Pow(KeepSquare, step)) / (1 - MathF.Pow(KeepMean, step));
    }
}

/// <summary>
/// Muon (Jordan et al. 2024): the step is the momentum with all its singular values brought near 1, so that no direction of a
/// layer learns more slowly than the rest.
/// </summary>
internal sealed class Muon(Layer layer) : Optimizer(layer, memories: 1)
{
    private const float Keep = 0.9f;
    private const int Iterations = 4;

    // A Newton-Schulz iteration maps each singular value s to A s + B s^3 + C s^5.
    private const float A = 3.4445f, B = -4.7750f, C = 2.0315f;

    private readonly Panels _right = new();
    private readonly float[] _gram = new float[layer.Outputs * layer.Outputs], _factor = new float[layer.Outputs * layer.Outputs];
    private readonly float[] _next = new float[layer.Weights.Values.Length];

    protected override float ToDirection(int step, Span<float> gradient)
    {
        // Nesterov's form looks one step of momentum ahead.
        Follow(Memory, gradient, Keep);
        TensorPrimitives.Lerp(gradient, Memory, Keep, gradient);
        TensorPrimitives.Multiply(gradient, 1 / (TensorPrimitives.Norm(gradient) + 1e-12f), gradient);
        int columns = Layer.Outputs;
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            // X = X (A I + B G + C G G), with G = X' X.
            MatrixProduct.MultiplyTransposed(gradient, _right.Load(gradient, columns), _gram);
            MatrixProduct.Multiply(_gram, _right.Load(_gram, columns), _factor);
            TensorPrimitives.Multiply(_factor, C, _factor);
            TensorPrimitives.MultiplyAdd(_gram, B, _factor, _factor);
            for (int i = 0; i < columns; i++)
            {
                _factor[i * columns + i] += A;
            }

            MatrixProduct.Multiply(gradient, _right.Load(_factor, columns), _next);
            _next.CopyTo(gradient);
        }

        // This gives the step's entries a root mean square of about 0.2, whatever the layer's shape.
        return 0.2f * MathF.Sqrt(Math.Max(Layer.Weights.Count, columns));
    }
}
