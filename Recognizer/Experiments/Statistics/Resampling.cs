using System.Numerics.Tensors;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Experiments.Statistics;

/// <summary>A 95% confidence interval.</summary>
internal readonly record struct Interval(double Low, double High);

/// <summary>
/// How far error rates can be trusted. Every array has one number for each independent unit, such as a speaker.
/// Intervals are by the percentile bootstrap (Bisani and Ney, 2004), widened where the units are few.
/// </summary>
internal sealed class Resampling(int seed)
{
    private const int Draws = 2000;

    /// <summary>The interval of 100 Σ numerator / Σ denominator for each pair, all from the same draws.</summary>
    public Interval[] Ratios(IReadOnlyList<(float[] Numerator, float[] Denominator)> pairs)
    {
        List<double>[] ratios = [.. pairs.Select(_ => new List<double>(Draws))];
        float[] timesDrawn = new float[pairs is [var first, ..] ? first.Numerator.Length : 0];
        SeededRandom random = new(seed, "bootstrap");
        for (int draw = 0; draw < Draws && timesDrawn.Length > 1; draw++)
        {
            Array.Clear(timesDrawn);
            for (int i = 0; i < timesDrawn.Length; i++)
            {
                timesDrawn[random.Below(timesDrawn.Length)]++;
            }

            for (int i = 0; i < pairs.Count; i++)
            {
                if (TensorPrimitives.Dot(timesDrawn, pairs[i].Denominator) is var whole and > 0)
                {
                    ratios[i].Add(100.0 * TensorPrimitives.Dot(timesDrawn, pairs[i].Numerator) / whole);
                }
            }
        }

        return [.. ratios.Select(values => MiddleOf(values, timesDrawn.Length))];
    }

    /// <summary>
    /// The two-sided p-value of each array of differences in errors between two systems, by the paired permutation test:
    /// if the systems were equally good, each difference would be as likely to have had the other sign.
    /// </summary>
    public double[] PValues(IReadOnlyList<float[]> differences, int permutations = 10_000)
    {
        float[] observed = [.. differences.Select(each => Math.Abs(TensorPrimitives.Sum(each)))];
        float[] signs = new float[differences is [var first, ..] ? first.Length : 0];
        int[] asExtreme = new int[differences.Count];
        SeededRandom random = new(seed, "permutation");
        for (int draw = 0; draw < permutations; draw++)
        {
            foreach (ref float sign in signs.AsSpan())
            {
                sign = 2 * random.Below(2) - 1;
            }

            for (int i = 0; i < differences.Count; i++)
            {
                asExtreme[i] += Math.Abs(TensorPrimitives.Dot(signs, differences[i])) >= observed[i] ? 1 : 0;
            }
        }

        return [.. asExtreme.Select(count => (count + 1.0) / (permutations + 1))];
    }

    /// <summary>Holm's correction: among all the comparisons, the chance of any false alarm stays at the chosen level.</summary>
    public static double[] Holm(IReadOnlyList<double> pValues)
    {
        double[] adjusted = new double[pValues.Count];
        double floor = 0;
        foreach (var (rank, (index, p)) in pValues.Index().OrderBy(each => each.Item).Index())
        {
            adjusted[index] = floor = Math.Clamp((pValues.Count - rank) * p, floor, 1);
        }

        return adjusted;
    }

    private static Interval MiddleOf(List<double> values, int units)
    {
        if (values.Count == 0)
        {
            return new(double.NaN, double.NaN);
        }

        values.Sort();
        int tail = (int)(TailShare(units) * values.Count);
        return new(values[tail], values[^(tail + 1)]);
    }

    /// <summary>
    /// The normal tail beyond sqrt(n / (n - 1)) t, where t is Student's 97.5% point. With 2.5% in its place, an interval from
    /// ten units would cover the truth only nine times in ten.
    /// </summary>
    private static double TailShare(int units)
    {
        // t comes from Fisher's series, and the tail from Laplace's continued fraction.
        const double Z = 1.959964;
        double freedom = units - 1;
        double t = Z + (Math.Pow(Z, 3) + Z) / (4 * freedom)
            + (5 * Math.Pow(Z, 5) + 16 * Math.Pow(Z, 3) + 3 * Z) / (96 * freedom * freedom);
        double x = t * Math.Sqrt(units / freedom), fraction = x;
        for (int k = 40; k > 0; k--)
        {
            fraction = x + k / fraction;
        }

        return Math.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI) / fraction;
    }
}
