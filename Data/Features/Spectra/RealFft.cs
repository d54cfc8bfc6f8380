using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Spectra;

/// <summary>
/// The power spectra of many real frames at once, one frame per vector lane. A frame of N samples is treated as N/2 complex
/// numbers, transformed by radix-2 butterflies, and then untangled into its even and odd halves.
/// </summary>
internal sealed class RealFft
{
    private const int Height = Columns.Height;

    private readonly float[] _cos, _sin;

    public RealFft(int size)
    {
        Size = size;
        (_cos, _sin, Slots) = (new float[size / 2], new float[size / 2], new int[size]);
        int bits = BitOperations.Log2((uint)size / 2);
        for (int k = 0; k < size / 2; k++)
        {
            _cos[k] = (float)Math.Cos(Math.Tau * k / size);
            _sin[k] = (float)-Math.Sin(Math.Tau * k / size);
            int reversed = 0;
            for (int bit = 0; bit < bits; bit++)
            {
                reversed |= (k >> bit & 1) << (bits - 1 - bit);
            }

            (Slots[2 * k], Slots[2 * k + 1]) = (2 * reversed, 2 * reversed + 1);
        }
    }

    public int Size { get; }

    /// <summary>The place in the work array of each sample: its pair's index, bit-reversed.</summary>
    public int[] Slots { get; }

    /// <summary>Transforms <paramref name="work"/>, a vector per slot, and writes |X|^2 of bins 0 to N/2 as columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Power<T>(Span<float> work, Span<float> power)
        where T : struct, ILanes<T>
    {
        int half = Size / 2;
        nint pair = 2 * T.Count;
        ref float z = ref work[..(Size * T.Count)][0];
        ref float output = ref power[..(half * Height + T.Count)][0];
        for (int span = 1; span < half; span *= 2)
        {
            for (int j = 0; j < span; j++)
            {
                T cos = T.All(_cos[j * (half / span)]), sin = T.All(_sin[j * (half / span)]);
                for (nint a = j * pair, end = half * pair, apart = span * pair; a < end; a += 2 * apart)
                {
                    T bRe = T.Load(in z, a + apart), bIm = T.Load(in z, a + apart + T.Count);
                    T re = bRe * cos - bIm * sin, im = T.MultiplyAdd(bRe, sin, bIm * cos);
                    T aRe = T.Load(in z, a), aIm = T.Load(in z, a + T.Count);
                    (aRe + re).Store(ref z, a);
                    (aIm + im).Store(ref z, a + T.Count);
                    (aRe - re).Store(ref z, a + apart);
                    (aIm - im).Store(ref z, a + apart + T.Count);
                }
            }
        }

        // 2 X[k] = E + W^k O and 2 X[N/2 - k]* = E - W^k O, with E = Z[k] + Z[N/2 - k]* and O = -i (Z[k] - Z[N/2 - k]*).
        T quarter = T.All(0.25f);
        for (int k = 0; k <= half / 2; k++)
        {
            nint a = k * pair, b = (half - k & half - 1) * pair;
            T aRe = T.Load(in z, a), aIm = T.Load(in z, a + T.Count), bRe = T.Load(in z, b), bIm = T.Load(in z, b + T.Count);
            T evenRe = aRe + bRe, evenIm = aIm - bIm, oddRe = aIm + bIm, oddIm = bRe - aRe;
            T cos = T.All(_cos[k]), sin = T.All(_sin[k]);
            T re = oddRe * cos - oddIm * sin, im = T.MultiplyAdd(oddRe, sin, oddIm * cos);
            (Norm(evenRe + re, evenIm + im) * quarter).Store(ref output, k * Height);
            (Norm(evenRe - re, evenIm - im) * quarter).Store(ref output, (half - k) * Height);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Norm<T>(T re, T im)
        where T : struct, ILanes<T> => T.MultiplyAdd(re, re, im * im);
}
