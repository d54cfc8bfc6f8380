using System.Text;

namespace AsrEngine.Data.Mixing;

/// <summary>
/// Random numbers (SplitMix64) that depend only on a seed and on what they are drawn for.
/// <see cref="Random"/> does not promise the same sequence in every version of .NET, and a benchmark needs that.
/// </summary>
internal sealed class SeededRandom
{
    private ulong _state;
    private double? _spareNormal;

    /// <summary>A sequence of its own for each <paramref name="purpose"/>, so the order of the work does not matter.</summary>
    public SeededRandom(int seed, params ReadOnlySpan<string> purpose)
    {
        _state = (uint)seed;
        foreach (byte part in Encoding.UTF8.GetBytes(string.Join('\n', purpose)))
        {
            _state = Next() ^ part;
        }
    }

    /// <summary>A whole number from 0 to <paramref name="count"/> - 1.</summary>
    public int Below(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);

    public double Uniform(double low = 0, double high = 1) => low + (high - low) * (Next() >> 11) / (1L << 53);

    /// <summary>A number whose logarithm is uniform.</summary>
    public double LogUniform(double low, double high) => low * Math.Pow(high / low, Uniform());

    public T OneOf<T>(IReadOnlyList<T> items) => items[Below(items.Count)];

    /// <summary>A standard normal number, by Marsaglia's polar method.</summary>
    public double Normal()
    {
        if (_spareNormal is { } spare)
        {
            _spareNormal = null;
            return spare;
        }

        while (true)
        {
            double x = Uniform(-1, 1), y = Uniform(-1, 1), square = x * x + y * y;
            if (square is > 0 and < 1)
            {
                double scale = Math.Sqrt(-2 * Math.Log(square) / square);
                _spareNormal = y * scale;
                return x * scale;
            }
        }
    }

    public float[] WhiteNoise(int length, double deviation = 1)
    {
        float[] samples = new float[length];
        foreach (ref float sample in samples.AsSpan())
        {
            sample = (float)(deviation * Normal());
        }

        return samples;
    }

    public T[] Shuffled<T>(IEnumerable<T> items)
    {
        T[] shuffled = [.. items];
        for (int i = shuffled.Length - 1; i > 0; i--)
        {
            int j = Below(i + 1);
            (shuffled[i], shuffled[j]) = (shuffled[j], shuffled[i]);
        }

        return shuffled;
    }

    private ulong Next()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
