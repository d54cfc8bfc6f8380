using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Models;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// Each state's Gaussians side by side, eight to a group. The plain kernel fills its vectors with frames, which cannot be done
/// here: a path's bias at one frame depends on the frame before. Immutable.
/// </summary>
internal sealed class GaussianGroups
{
    public const int Size = 8;

    private readonly int _statics, _width;
    private readonly int[] _firstGroups;
    private readonly Eight[] _constants, _staticTerms, _dynamicTerms;
    private readonly float[] _rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GaussianGroups(MixtureSet gaussians, int statics)
    {
        (Source, _statics, _width, _firstGroups) = (gaussians, statics, gaussians.Dimension, new int[gaussians.Count + 1]);
        for (int state = 0; state < gaussians.Count; state++)
        {
            _firstGroups[state + 1] = _firstGroups[state] + (gaussians.SizeOf(state) + Size - 1) / Size;
        }

        (_constants, _staticTerms) = (new Eight[Count], new Eight[Count * 2 * statics]);
        (_dynamicTerms, _rows) = (new Eight[Count * 2 * (_width - statics)], new float[Count * Size * 2 * RowLength]);

        // Spare lanes and spare columns hold harmless numbers: a Gaussian of no weight, a variance of one.
        Array.Fill(_constants, Vector256.Create(-1e30f));
        Array.Fill(_staticTerms, Eight.One);
        Array.Fill(_rows, 1);
        for (int state = 0; state < gaussians.Count; state++)
        {
            for (int g = 0; g < gaussians.SizeOf(state); g++)
            {
                Place(gaussians.First(state) + g, _firstGroups[state] + g / Size, g % Size);
            }
        }
    }

    public MixtureSet Source { get; }

    public int Count => _firstGroups[^1];

    /// <summary>The statics, rounded up to whole vectors.</summary>
    public int RowLength => (_statics + Size - 1) / Size * Size;

    /// <summary>A state's groups run from its first to the next state's.</summary>
    public int First(int state) => _firstGroups[state];

    /// <summary>The static means of the Gaussian in lane slot % 8 of group slot / 8, and then its variances.</summary>
    public ReadOnlySpan<float> Row(int slot) => _rows.AsSpan(slot * 2 * RowLength, 2 * RowLength);

    /// <summary>The part of ln(weight N(frame)) that no bias changes: the constant and the deltas.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Eight Unbiased(int group, ReadOnlySpan<float> frame)
    {
        ReadOnlySpan<float> deltas = frame[_statics.._width];
        ref Eight terms = ref MemoryMarshal.GetReference(_dynamicTerms.AsSpan(group * 2 * deltas.Length, 2 * deltas.Length));

        // Two sums take turns, so that neither waits for its own last result.
        Eight sum = default, other = default;
        foreach (float value in deltas)
        {
            Eight z = Vector256.MultiplyAddEstimate(Vector256.Create(value), terms, Unsafe.Add(ref terms, 1));
            (sum, other) = (other, Vector256.MultiplyAddEstimate(z, z, sum));
            terms = ref Unsafe.Add(ref terms, 2);
        }

        return _constants[group] - sum - other;
    }

    /// <summary>The sum over the statics of (equalized - mean)^2 / (variance + doubt).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eight Misfit(int group, ref float equalized, ref float doubt)
    {
        ref Eight terms = ref _staticTerms[group * 2 * _statics];
        Eight sum = default;
        for (nint i = 0, count = _statics; i < count; i++)
        {
            Eight error = Vector256.Create(Unsafe.Add(ref equalized, i)) - terms;
            sum += error * error / (Unsafe.Add(ref terms, 1) + Vector256.Create(Unsafe.Add(ref doubt, i)));
            terms = ref Unsafe.Add(ref terms, 2);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(int gaussian, int group, int lane)
    {
        StandardizedGaussians standardized = Source.Standardized;
        ReadOnlySpan<float> mean = Source.Mean(gaussian)[.._statics], variance = Source.Variance(gaussian)[.._statics];
        int deltas = _width - _statics, firstDelta = gaussian * _width + _statics, row = (group * Size + lane) * 2 * RowLength;
        Lanes(_constants, group)[lane] = standardized.Constants[gaussian];
        Interleave(mean, variance, Lanes(_staticTerms, group * 2 * _statics), lane);
        Interleave(
            standardized.Scales.AsSpan(firstDelta, deltas), standardized.Shifts.AsSpan(firstDelta, deltas),
            Lanes(_dynamicTerms, group * 2 * deltas), lane);
        mean.CopyTo(_rows.AsSpan(row));
        variance.CopyTo(_rows.AsSpan(row + RowLength));
    }

    private static Span<float> Lanes(Eight[] vectors, int first) => MemoryMarshal.Cast<Eight, float>(vectors.AsSpan(first));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interleave(ReadOnlySpan<float> first, ReadOnlySpan<float> second, Span<float> vectors, int lane)
    {
        for (int i = 0; i < first.Length; i++)
        {
            (vectors[2 * i * Size + lane], vectors[(2 * i + 1) * Size + lane]) = (first[i], second[i]);
        }
    }
}
