using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Decoding.Networks;

/// <summary>An affine map of a few rows of its input, laid side by side: y(t) = [x(t + d1), x(t + d2), ..., 1] W.</summary>
/// <param name="Delays">The offsets d, in rows and in ascending order.</param>
/// <param name="Weights">W, row after row. Its last row is the bias.</param>
internal sealed record Layer(int[] Delays, FrameMatrix Weights)
{
    public int Inputs => (Weights.Count - 1) / Delays.Length;

    public int Outputs => Weights.Width;

    /// <summary>The weights, ready to multiply by. Whoever changes them loads these again.</summary>
    public Panels Panels { get; } = new Panels().Load(Weights.Values, Weights.Width);

    /// <summary>Layer normalisation: y gets the mean 0 and the variance 1. Returns the factor, 1 / the deviation of x.</summary>
    /// <remarks>Widths are multiples of <see cref="TimeDelayNetwork.WidthUnit"/>. The next map makes a gain needless.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Normalize(ReadOnlySpan<float> x, Span<float> y)
    {
        const float LeastVariance = 1e-5f;
        Vector<float> sum = default, squares = default;
        for (int i = 0; i < x.Length; i += Vector<float>.Count)
        {
            Vector<float> part = new(x[i..]);
            (sum, squares) = (sum + part, squares + part * part);
        }

        float mean = Vector.Sum(sum) / x.Length, variance = Math.Max(Vector.Sum(squares) / x.Length - mean * mean, 0);
        float factor = 1 / MathF.Sqrt(variance + LeastVariance);
        for (int i = 0; i < x.Length; i += Vector<float>.Count)
        {
            ((new Vector<float>(x[i..]) - new Vector<float>(mean)) * factor).CopyTo(y[i..]);
        }

        return factor;
    }

    /// <summary>sum += ReLU(x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddRectified(ReadOnlySpan<float> x, Span<float> sum)
    {
        for (int i = 0; i < x.Length; i += Vector<float>.Count)
        {
            (new Vector<float>(sum[i..]) + Vector.Max(new(x[i..]), Vector<float>.Zero)).CopyTo(sum[i..]);
        }
    }

    /// <summary>Writes what W multiplies for one row. Rows outside the utterance, from first up to end, count as zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Splice(FrameMatrix input, int row, (int First, int End) utterance, Span<float> spliced)
    {
        for (int tap = 0; tap < Delays.Length; tap++)
        {
            Span<float> part = spliced.Slice(tap * input.Width, input.Width);
            if (row + Delays[tap] is var source && source >= utterance.First && source < utterance.End)
            {
                input[source].CopyTo(part);
            }
            else
            {
                part.Clear();
            }
        }

        spliced[^1] = 1;
    }
}
