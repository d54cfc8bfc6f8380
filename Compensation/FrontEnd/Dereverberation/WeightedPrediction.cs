using System.Numerics;
using System.Runtime.CompilerServices;

namespace AsrEngine.Compensation.FrontEnd.Dereverberation;

/// <summary>
/// Weighted prediction error (Nakatani et al. 2010), for one microphone. In each bin, late reverberation is a linear function of
/// earlier frames: x(t) = y(t) - sum g(k) y(t - delay - k). The filter g minimises sum |x(t)|^2 / v(t), where v is the power of
/// x from the last iteration, averaged over three frames: chance dips in one would hold g near zero for many iterations.
/// The delay spares the correlation that speech itself has.
/// </summary>
/// <remarks>Not thread-safe.</remarks>
internal sealed class WeightedPrediction(int delay, int taps, int iterations)
{
    /// <summary>The least v, as a share of the bin's mean power, so that no pause outweighs all the speech.</summary>
    public const float PowerFloor = 1e-3f;

    /// <summary>Added to the diagonal of the normal equations, as a share of its mean.</summary>
    public const float Ridge = 1e-4f;

    // Keeps every quotient finite in digital silence.
    private const float Tiny = 1e-20f;

    // A row for each tap: the upper triangle of the weighted correlations, then the right-hand side.
    private readonly ComplexLanes[][] _equations = [.. Enumerable.Range(0, taps).Select(_ => new ComplexLanes[taps + 1])];

    // Oldest frame first.
    private readonly ComplexLanes[] _filter = new ComplexLanes[taps];

    /// <summary>Replaces y by x in a spectrum for each frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Complex[][] spectra)
    {
        // Zeros go before y, so that frame t is predicted from y[t .. t + taps].
        int lead = taps + delay - 1, lanes = Vector<float>.Count;
        ComplexLanes[] y = new ComplexLanes[lead + spectra.Length], x = new ComplexLanes[spectra.Length];
        float[] real = new float[lanes], imaginary = new float[lanes];
        for (int first = 0; first < spectra[0].Length; first += lanes)
        {
            int count = Math.Min(lanes, spectra[0].Length - first);
            for (int t = 0; t < x.Length; t++)
            {
                for (int i = 0; i < count; i++)
                {
                    (real[i], imaginary[i]) = ((float)spectra[t][first + i].Real, (float)spectra[t][first + i].Imaginary);
                }

                x[t] = y[lead + t] = new(new(real), new(imaginary));
            }

            for (int iteration = 0; iteration < iterations; iteration++)
            {
                Accumulate(y, x, lead);
                Solve();
                Subtract(y, x, lead);
            }

            for (int t = 0; t < x.Length; t++)
            {
                x[t].Real.CopyTo(real);
                x[t].Imaginary.CopyTo(imaginary);
                for (int i = 0; i < count; i++)
                {
                    spectra[t][first + i] = new(real[i], imaginary[i]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(ComplexLanes[] y, ComplexLanes[] x, int lead)
    {
        Vector<float> floor = new(Tiny);
        foreach (ComplexLanes frame in x)
        {
            floor += frame.Power * (PowerFloor / x.Length);
        }

        Array.ForEach(_equations, row => Array.Clear(row));
        for (int t = 0; t < x.Length; t++)
        {
            Vector<float> power = (x[Math.Max(t - 1, 0)].Power + x[t].Power + x[Math.Min(t + 1, x.Length - 1)].Power) / 3;
            Vector<float> weight = Vector<float>.One / Vector.MaxNative(power, floor);
            ReadOnlySpan<ComplexLanes> past = y.AsSpan(t, taps);
            for (int i = 0; i < past.Length; i++)
            {
                ComplexLanes[] row = _equations[i];
                ComplexLanes weighted = past[i] * weight;
                for (int j = i; j < past.Length; j++)
                {
                    row[j] += past[j].TimesConjugate(weighted);
                }

                row[^1] += y[lead + t].TimesConjugate(weighted);
            }
        }
    }

    /// <summary>Gaussian elimination. The matrix is Hermitian and positive definite, so it needs no pivoting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve()
    {
        Vector<float> ridge = new(Tiny);
        for (int i = 0; i < taps; i++)
        {
            ridge += _equations[i][i].Real * (Ridge / taps);
        }

        for (int k = 0; k < taps; k++)
        {
            ComplexLanes[] pivot = _equations[k];
            Vector<float> inverse = Vector<float>.One / (pivot[k].Real + ridge);
            for (int i = k + 1; i < taps; i++)
            {
                ComplexLanes[] row = _equations[i];
                ComplexLanes factor = pivot[i] * inverse;
                for (int j = i; j < row.Length; j++)
                {
                    row[j] -= pivot[j].TimesConjugate(factor);
                }
            }
        }

        for (int k = taps - 1; k >= 0; k--)
        {
            ComplexLanes[] row = _equations[k];
            ComplexLanes rest = row[^1];
            for (int j = k + 1; j < taps; j++)
            {
                rest -= row[j] * _filter[j];
            }

            _filter[k] = rest * (Vector<float>.One / (row[k].Real + ridge));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(ComplexLanes[] y, ComplexLanes[] x, int lead)
    {
        for (int t = 0; t < x.Length; t++)
        {
            ComplexLanes error = y[lead + t];
            for (int k = 0; k < _filter.Length; k++)
            {
                error -= _filter[k] * y[t + k];
            }

            x[t] = error;
        }
    }
}
