using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace AsrEngine.Data.Tests.Mixing;

/// <summary>Measures in the frequency domain, from the textbook's formulas, with none of the product's filters.</summary>
internal static class Spectra
{
    public static Complex[] Of(ReadOnlySpan<float> samples)
    {
        Complex[] spectrum = new Complex[2 * BitOperations.RoundUpToPowerOf2((uint)samples.Length)];
        for (int n = 0; n < samples.Length; n++)
        {
            spectrum[n] = samples[n];
        }

        Fourier.Forward(spectrum, FourierOptions.Matlab);
        return spectrum;
    }

    /// <summary>The mean square of the samples after a filter with the given power gain at each frequency.</summary>
    public static double Power(ReadOnlySpan<float> samples, int rate, Func<double, double> gain)
    {
        Complex[] spectrum = Of(samples);
        return Enumerable.Range(1, spectrum.Length / 2 - 1)
            .Sum(k => 2 * gain((double)k * rate / spectrum.Length) * Math.Pow(spectrum[k].Magnitude, 2))
            / spectrum.Length / samples.Length;
    }

    public static double BandPower(ReadOnlySpan<float> samples, int rate, double low, double high) =>
        Power(samples, rate, hertz => hertz >= low && hertz < high ? 1 : 0);

    /// <summary>The power gain 1 / (1 + x^2N) of the fourth-order Butterworth band-pass from 300 to 3400 Hz.</summary>
    public static double TelephoneGain(double hertz, int rate)
    {
        double w = Warped(hertz, rate), low = Warped(300, rate), high = Warped(3400, rate);
        return 1 / (1 + Math.Pow((w * w - low * high) / (w * (high - low)), 8));
    }

    public static double Warped(double hertz, int rate) => Math.Tan(Math.PI * hertz / rate);

    public static double Decibels(double powerRatio) => 10 * Math.Log10(powerRatio);

    public static float[] Tone(double hertz, double amplitude, int length, int rate) =>
        [.. Enumerable.Range(0, length).Select(n => (float)(amplitude * Math.Sin(Math.Tau * hertz * n / rate)))];
}
