using System.Buffers;
using System.Numerics.Tensors;

namespace AsrEngine.Decoding.Networks;

/// <summary>From logits to posteriors, with no overflow.</summary>
internal static class Softmax
{
    // Less would give subnormal numbers, which are slow to multiply.
    private const float LeastLog = -30;

    /// <summary>Writes exp(logit) / the total of those, and returns the log of that total.</summary>
    public static float Apply(ReadOnlySpan<float> logits, Span<float> posteriors)
    {
        float largest = TensorPrimitives.Max(logits);
        TensorPrimitives.Subtract(logits, largest, posteriors);
        TensorPrimitives.Max<float>(posteriors, LeastLog, posteriors);
        TensorPrimitives.Exp<float>(posteriors, posteriors);
        float total = TensorPrimitives.Sum(posteriors);
        TensorPrimitives.Multiply(posteriors, 1 / total, posteriors);
        return largest + MathF.Log(total);
    }

    public static float LogTotal(ReadOnlySpan<float> logits)
    {
        float[] posteriors = ArrayPool<float>.Shared.Rent(logits.Length);
        float total = Apply(logits, posteriors.AsSpan(0, logits.Length));
        ArrayPool<float>.Shared.Return(posteriors);
        return total;
    }
}
