using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;

namespace AsrEngine.Training.Mixtures;

/// <summary>Some Gaussians, seen as weighted points: their means, in units of the model's average deviation.</summary>
internal sealed class MeanCluster
{
    private const int KMeansSteps = 6;

    private readonly float[] _points, _centre;
    private readonly double[] _shares;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private MeanCluster(float[] points, double[] shares, int[] members)
    {
        (_points, _shares, Members, _centre) = (points, shares, members, new float[points.Length / shares.Length]);
        foreach (int gaussian in members)
        {
            Share += shares[gaussian];
        }

        foreach (int gaussian in members)
        {
            AddTo(_centre, Point(gaussian), (float)(shares[gaussian] / Share));
        }
    }

    public int[] Members { get; }

    /// <summary>The members' share of the training frames.</summary>
    public double Share { get; }

    /// <summary>The weighted sum of squared distances from the centre.</summary>
    public double Scatter => Spread.Sum;

    /// <summary>The scatter along each dimension, and in all.</summary>
    private Scatters Spread => field ??= MeasureSpread();

    /// <summary>All the Gaussians, compared on their leading dimensions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static MeanCluster Of(MixtureSet gaussians, double[] shares, int dimensions)
    {
        float[] deviations = new float[dimensions], points = new float[shares.Length * dimensions];
        for (int gaussian = 0; gaussian < shares.Length; gaussian++)
        {
            AddTo(deviations, gaussians.Variance(gaussian), (float)shares[gaussian]);
        }

        TensorPrimitives.Sqrt(deviations, deviations);
        for (int gaussian = 0; gaussian < shares.Length; gaussian++)
        {
            ReadOnlySpan<float> mean = gaussians.Mean(gaussian);
            for (int i = 0; i < deviations.Length; i++)
            {
                points[gaussian * dimensions + i] = mean[i] / deviations[i];
            }
        }

        return new(points, shares, [.. Enumerable.Range(0, shares.Length)]);
    }

    /// <summary>The members that pass a test and the rest, or null if either is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (MeanCluster First, MeanCluster Second)? Divide(Predicate<int> isFirst)
    {
        int[] sorted = new int[Members.Length];
        int firsts = 0, seconds = sorted.Length;
        foreach (int gaussian in Members)
        {
            sorted[isFirst(gaussian) ? firsts++ : --seconds] = gaussian;
        }

        return firsts == 0 || firsts == sorted.Length
            ? null
            : (new(_points, _shares, sorted[..firsts]), new(_points, _shares, sorted[firsts..]));
    }

    /// <summary>Two-means, started from a cut across the widest dimension. Null if all the members are one point.</summary>
    public (MeanCluster First, MeanCluster Second)? Halve()
    {
        int widest = TensorPrimitives.IndexOfMax(Spread.ByDimension);
        var halves = Divide(gaussian => Point(gaussian)[widest] < _centre[widest]);
        for (int step = 0; step < KMeansSteps && Members.Length > 2 && halves is var (first, second); step++)
        {
            halves = Divide(gaussian => first.IsNearerThan(second, gaussian)) ?? halves;
            if (halves.Value.First.Members.AsSpan().SequenceEqual(first.Members))
            {
                break;
            }
        }

        return halves;
    }

    // Recognition clusters the whole model before its first words. TensorPrimitives would still be unoptimised by then.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(Span<float> sums, ReadOnlySpan<float> values, float weight)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= sums.Length; i += Vector<float>.Count)
        {
            (new Vector<float>(values[i..]) * weight + new Vector<float>(sums[i..])).CopyTo(sums[i..]);
        }

        for (; i < sums.Length; i++)
        {
            sums[i] += values[i] * weight;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<float> Point(int gaussian) => _points.AsSpan(gaussian * _centre.Length, _centre.Length);

    // |x - a|^2 - |x - b|^2 = (b - a) . ((x - a) + (x - b))
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsNearerThan(MeanCluster other, int gaussian)
    {
        ReadOnlySpan<float> point = Point(gaussian), own = _centre, rival = other._centre;
        (Vector<float> sums, int i) = (default, 0);
        for (; i + Vector<float>.Count <= point.Length; i += Vector<float>.Count)
        {
            Vector<float> x = new(point[i..]), a = new(own[i..]), b = new(rival[i..]);
            sums += (b - a) * (x - a + (x - b));
        }

        float sum = Vector.Sum(sums);
        for (; i < point.Length; i++)
        {
            sum += (rival[i] - own[i]) * (point[i] - own[i] + (point[i] - rival[i]));
        }

        return sum < 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Scatters MeasureSpread()
    {
        float[] centre = _centre, scatters = new float[centre.Length];
        foreach (int gaussian in Members)
        {
            ReadOnlySpan<float> point = Point(gaussian);
            float share = (float)_shares[gaussian];
            for (int i = 0; i < point.Length; i++)
            {
                scatters[i] += share * (point[i] - centre[i]) * (point[i] - centre[i]);
            }
        }

        return new(scatters, TensorPrimitives.Sum(scatters));
    }

    private sealed record Scatters(float[] ByDimension, double Sum);
}
