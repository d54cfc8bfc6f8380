using System.Numerics;
using FftFlat;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>
/// y[n] = sum over k of X[k] cos(pi / M (n + 1/2 + M/2) (k + 1/2)), for M values and n up to 2M. That is a DCT-IV, unfolded,
/// and the DCT is an FFT of M/2 points between two rotations.
/// </summary>
internal sealed class InverseMdct(int size)
{
    private readonly FastFourierTransform _fft = new(size / 2);
    private readonly Complex[] _work = new Complex[size / 2];
    private readonly float[] _dct = new float[size];

    private readonly Complex[] _rotations =
        [.. Enumerable.Range(0, size / 2).Select(k => Complex.FromPolarCoordinates(1, -Math.PI * (k + 0.125) / size))];

    /// <summary>M.</summary>
    public int Size => size;

    /// <summary>The rising half of Vorbis's window. Its square and that of its mirror image add to 1.</summary>
    public float[] Slope { get; } = [.. Enumerable.Range(0, size).Select(i =>
        (float)Math.Sin(Math.PI / 2 * Math.Pow(Math.Sin(Math.PI / 2 * (i + 0.5) / size), 2)))];

    /// <summary>Replaces M values of a spectrum by 2M samples.</summary>
    public void Transform(Span<float> block)
    {
        int half = size / 2;
        for (int k = 0; k < half; k++)
        {
            _work[k] = new Complex(block[2 * k], block[size - 1 - 2 * k]) * _rotations[k];
        }

        _fft.Forward(_work);
        for (int n = 0; n < half; n++)
        {
            Complex value = _work[n] * _rotations[n];
            _dct[2 * n] = (float)value.Real;
            _dct[size - 1 - 2 * n] = (float)-value.Imaginary;
        }

        for (int n = 0; n < half; n++)
        {
            block[n] = _dct[half + n];
            block[size - 1 - n] = -_dct[half + n];
            block[size + half - 1 - n] = block[size + half + n] = -_dct[n];
        }
    }
}
