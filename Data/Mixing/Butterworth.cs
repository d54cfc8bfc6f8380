using System.Numerics;

namespace AsrEngine.Data.Mixing;

/// <summary>A Butterworth filter, made digital by the bilinear transform and run as second-order sections.</summary>
/// <remarks>The order is that of the low-pass prototype, so a band-pass has twice as many poles.</remarks>
internal sealed class Butterworth
{
    // Far below a 24-bit step. It keeps the state out of the denormal range, where arithmetic is a hundred times slower.
    private const double Trickle = 1e-30;

    private readonly Section[] _sections;

    private Butterworth(IEnumerable<Section> sections) => _sections = [.. sections];

    public static Butterworth LowPass(int order, double hertz, int rate)
    {
        double w = Warped(hertz, rate);
        return new(Prototype(order).Select(pole => pole.Imaginary == 0
            ? Section.FirstOrder(0, w, w)
            : Section.SecondOrder(0, 0, w * w, pole * w)));
    }

    public static Butterworth HighPass(int order, double hertz, int rate)
    {
        double w = Warped(hertz, rate);
        return new(Prototype(order).Select(pole => pole.Imaginary == 0
            ? Section.FirstOrder(1, 0, w)
            : Section.SecondOrder(1, 0, 0, pole * w)));
    }

    /// <summary>A band-pass of even order. An edge at 0 Hz or at half the rate is left open.</summary>
    public static Butterworth BandPass(int order, double lowHertz, double highHertz, int rate)
    {
        if (highHertz >= rate / 2.0)
        {
            return lowHertz > 0 ? HighPass(order, lowHertz, rate) : new([]);
        }

        if (lowHertz <= 0)
        {
            return LowPass(order, highHertz, rate);
        }

        // Putting (s² + low·high) / (width·s) for s turns each pole p into the roots of s² - p·width·s + low·high.
        double low = Warped(lowHertz, rate), high = Warped(highHertz, rate), width = high - low;
        return new(
            from pole in Prototype(order)
            let middle = pole * width / 2
            let offset = Complex.Sqrt(middle * middle - low * high)
            from root in new[] { middle + offset, middle - offset }
            select Section.SecondOrder(0, width, 0, root));
    }

    /// <summary>Filters from rest.</summary>
    public float[] Apply(ReadOnlySpan<float> input)
    {
        float[] output = new float[input.Length];
        Span<(double First, double Second)> states = stackalloc (double, double)[_sections.Length];
        for (int n = 0; n < input.Length; n++)
        {
            double x = input[n];
            for (int i = 0; i < _sections.Length; i++)
            {
                ref readonly Section section = ref _sections[i];
                ref var state = ref states[i];
                double y = section.B0 * x + state.First;
                state.First = section.B1 * x + state.Second - section.A1 * y;
                state.Second = section.B2 * x + Trickle - section.A2 * y;
                x = y;
            }

            output[n] = (float)x;
        }

        return output;
    }

    private static double Warped(double hertz, int rate) => Math.Tan(Math.PI * hertz / rate);

    /// <summary>One pole of each conjugate pair on the left half of the unit circle, and -1 if the order is odd.</summary>
    private static IEnumerable<Complex> Prototype(int order) =>
        Enumerable.Range(0, (order + 1) / 2).Select(k =>
            2 * k + 1 == order ? -1 : Complex.FromPolarCoordinates(1, Math.PI * (2 * k + 1 + order) / (2 * order)));

    /// <summary>(B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²), from an analogue section with s = (z - 1) / (z + 1).</summary>
    private readonly record struct Section(double B0, double B1, double B2, double A1, double A2)
    {
        /// <summary>(b·s + c) / (s + w).</summary>
        public static Section FirstOrder(double b, double c, double w) =>
            new((b + c) / (1 + w), (c - b) / (1 + w), 0, (w - 1) / (1 + w), 0);

        /// <summary>(a·s² + b·s + c) / ((s - pole)(s - pole*)).</summary>
        public static Section SecondOrder(double a, double b, double c, Complex pole)
        {
            double p = -2 * pole.Real, q = pole.Real * pole.Real + pole.Imaginary * pole.Imaginary, scale = 1 + p + q;
            return new((a + b + c) / scale, 2 * (c - a) / scale, (a - b + c) / scale, 2 * (q - 1) / scale, (1 - p + q) / scale);
        }
    }
}
