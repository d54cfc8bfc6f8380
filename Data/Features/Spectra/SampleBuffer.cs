using System.Numerics;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Features.Spectra;

/// <summary>The samples that wait to be framed, on the 16-bit scale and dithered.</summary>
internal sealed class SampleBuffer(int capacity, double dither)
{
    private const float FullScale = 32768;

    // Dither depends on a sample's position alone, so it is the same for any chunking. The period is prime to every step.
    private static readonly float[] Noise = MakeNoise(8191);

    private readonly float[] _samples = new float[capacity];
    private int _count, _noisePosition;

    public ReadOnlySpan<float> Samples => _samples.AsSpan(0, _count);

    public bool IsFull => _count == _samples.Length;

    /// <summary>Takes some of the samples, at least one unless full, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Take(ReadOnlySpan<float> samples)
    {
        int count = Math.Min(samples.Length, Math.Min(_samples.Length - _count, Noise.Length - _noisePosition)), i = 0;
        ReadOnlySpan<float> noise = Noise.AsSpan(_noisePosition, count);
        Span<float> target = _samples.AsSpan(_count, count);
        float deviation = (float)dither;
        for (; i + Vector<float>.Count <= count; i += Vector<float>.Count)
        {
            (new Vector<float>(samples[i..]) * FullScale + new Vector<float>(noise[i..]) * deviation).CopyTo(target[i..]);
        }

        for (; i < count; i++)
        {
            target[i] = samples[i] * FullScale + noise[i] * deviation;
        }

        _count += count;
        _noisePosition = (_noisePosition + count) % Noise.Length;
        return count;
    }

    public void Drop(int count)
    {
        Samples[count..].CopyTo(_samples);
        _count -= count;
    }

    // The sum of four uniform numbers from a xorshift generator, scaled to unit variance.
    private static float[] MakeNoise(int length)
    {
        float[] noise = new float[length];
        ulong state = 0x9E3779B97F4A7C15;
        for (int i = 0; i < length; i++)
        {
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            int sum = (short)state + (short)(state >> 16) + (short)(state >> 32) + (short)(state >> 48);
            noise[i] = sum * (1.7320508f / 65536);
        }

        return noise;
    }
}
