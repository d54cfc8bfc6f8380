using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using AsrEngine.Data.Models;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// The statics of each state's Gaussians, four to a group. The plain kernel fills its vectors with frames, which cannot be done
/// here: a path's bias at one frame depends on the frame before. Immutable.
/// </summary>
internal sealed class GaussianGroups
{
    public const int Size = 4;

    private readonly int[] _firstGroups;
    private readonly Eight[] _rows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GaussianGroups(MixtureSet gaussians, int statics)
    {
        (Source, Statics, _firstGroups) = (gaussians, statics, new int[gaussians.Count + 1]);
        for (int state = 0; state < gaussians.Count; state++)
        {
            _firstGroups[state + 1] = _firstGroups[state] + (gaussians.SizeOf(state) + Size - 1) / Size;
        }

        Vectors = (statics + Eight.Count - 1) / Eight.Count;
        _rows = new Eight[Count * Size * 2 * Vectors];
        for (int state = 0; state < gaussians.Count; state++)
        {
            // Spare Gaussians and spare columns hold harmless numbers: a mean of zero, a variance of one.
            for (int slot = First(state) * Size, g = 0; slot < First(state + 1) * Size; slot++, g++)
            {
                Span<Eight> row = _rows.AsSpan(slot * 2 * Vectors, 2 * Vectors);
                Span<float> variances = MemoryMarshal.Cast<Eight, float>(row[Vectors..]);
                variances.Fill(1);
                if (g < gaussians.SizeOf(state))
                {
                    gaussians.Mean(gaussians.First(state) + g)[..statics].CopyTo(MemoryMarshal.Cast<Eight, float>(row));
                    gaussians.Variance(gaussians.First(state) + g)[..statics].CopyTo(variances);
                }
            }
        }
    }

    public MixtureSet Source { get; }

    public int Statics { get; }

    /// <summary>The statics, in whole vectors.</summary>
    public int Vectors { get; }

    public int Count => _firstGroups[^1];

    /// <summary>A state's groups run from its first to the next state's.</summary>
    public int First(int state) => _firstGroups[state];

    /// <summary>The start of the static means of Gaussian slot % 4 of group slot / 4, which its variances follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Eight Row(int slot) => ref _rows[slot * 2 * Vectors];

    /// <summary>For each Gaussian of a group, the sum over the statics of <see cref="Regression.Misfit"/>.</summary>
    /// <remarks>It checks no bounds: the frame and the path each have <see cref="Vectors"/> parts.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<float> Misfits(int group, ref Eight frame, ref Regression path, Eight uncertainty)
    {
        nint row = Vectors;
        ref Eight means = ref Row(group * Size);
        Eight a = default, b = default, c = default, d = default;
        for (nint i = 0; i < row; i++)
        {
            Eight y = Unsafe.Add(ref frame, i);
            ref Regression fit = ref Unsafe.Add(ref path, i);
            ref Eight mean = ref Unsafe.Add(ref means, i);
            a += fit.Misfit(y, mean, Unsafe.Add(ref mean, row), uncertainty);
            b += fit.Misfit(y, Unsafe.Add(ref mean, 2 * row), Unsafe.Add(ref mean, 3 * row), uncertainty);
            c += fit.Misfit(y, Unsafe.Add(ref mean, 4 * row), Unsafe.Add(ref mean, 5 * row), uncertainty);
            d += fit.Misfit(y, Unsafe.Add(ref mean, 6 * row), Unsafe.Add(ref mean, 7 * row), uncertainty);
        }

        if (Avx.IsSupported)
        {
            Eight sums = Avx.HorizontalAdd(Avx.HorizontalAdd(a, b), Avx.HorizontalAdd(c, d));
            return sums.GetLower() + sums.GetUpper();
        }

        return Vector128.Create(Vector256.Sum(a), Vector256.Sum(b), Vector256.Sum(c), Vector256.Sum(d));
    }
}
