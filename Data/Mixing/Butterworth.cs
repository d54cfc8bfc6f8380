using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Mixing;

/// <summary>A Butterworth filter, made digital by the bilinear transform and run as second-order sections.</summary>
/// <remarks>The order is that of the low-pass prototype, so a band-pass has twice as many poles.</remarks>
internal sealed class Butterworth
{
    // Far below a 24-bit step. It keeps the state out of the denormal range, where arithmetic is a hundred times slower.
    private const double Trickle = 1e-30;
    private const int PieceSamples = 512;

    private readonly Section[] _sections;

    private Butterworth(IEnumerable<Section> sections)
    {
        Section[] given = [.. sections];
        _sections = given.Length % 2 == 0 ? given : [.. given, Section.Wire];
    }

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
        float[] output = GC.AllocateUninitializedArray<float>(input.Length);
        Span<State> states = stackalloc State[_sections.Length];
        Span<double> buffer = stackalloc double[PieceSamples];
        for (int first = 0; first < input.Length; first += PieceSamples)
        {
            Span<double> piece = buffer[..Math.Min(PieceSamples, input.Length - first)];
            TensorPrimitives.ConvertTruncating(input.Slice(first, piece.Length), piece);
            for (int i = 0; i < _sections.Length; i += 2)
            {
                RunPair(_sections[i], _sections[i + 1], ref states[i], ref states[i + 1], piece);
            }

            TensorPrimitives.ConvertTruncating<double, float>(piece, output.AsSpan(first));
        }

        return output;
    }

    // A section waits for its own last output. Two at a time fill that wait, and their states still fit in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RunPair(Section a, Section b, ref State stateA, ref State stateB, Span<double> samples)
    {
        (State first, State second) = (stateA, stateB);
        foreach (ref double sample in samples)
        {
            sample = b.Step(a.Step(sample, ref first), ref second);
        }

        (stateA, stateB) = (first, second);
    }

    private static double Warped(double hertz, int rate) => Math.Tan(Math.PI * hertz / rate);

    /// <summary>One pole of each conjugate pair on the left half of the unit circle, and -1 if the order is odd.</summary>
    private static IEnumerable<Complex> Prototype(int order) =>
        Enumerable.Range(0, (order + 1) / 2).Select(k =>
            2 * k + 1 == order ? -1 : Complex.FromPolarCoordinates(1, Math.PI * (2 * k + 1 + order) / (2 * order)));

    private readonly record struct State(double First, double Second);

    /// <summary>(B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²), from an analogue section with s = (z - 1) / (z + 1).</summary>
    private readonly record struct Section(double B0, double B1, double B2, double A1, double A2)
    {
        public static Section Wire => new(1, 0, 0, 0, 0);

        /// <summary>(b·s + c) / (s + w).</summary>
        public static Section FirstOrder(double b, double c, double w) =>
            new((b + c) / (1 + w), (c - b) / (1 + w), 0, (w - 1) / (1 + w), 0);

        /// <summary>(a·s² + b·s + c) / ((s - pole)(s - pole*)).</summary>
        public static Section SecondOrder(double a, double b, double c, Complex pole)
        {
            double p = -2 * pole.Real, q = pole.Real * pole.Real + pole.Imaginary * pole.Imaginary, scale = 1 + p + q;
            return new((a + b + c) / scale, 2 * (c - a) / scale, (a - b + c) / scale, 2 * (q - 1) / scale, (1 - p + q) / scale);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Step(double x, ref State state)
        {
            double y = B0 * x + state.First;
            state = new(B1 * x + state.Second - A1 * y, B2 * x + Trickle - A2 * y);
            return y;
        }
    }
}
