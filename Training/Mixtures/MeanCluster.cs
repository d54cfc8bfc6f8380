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
            TensorPrimitives.MultiplyAdd(Point(gaussian), (float)(shares[gaussian] / Share), _centre, _centre);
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
    public static MeanCluster Of(MixtureSet gaussians, double[] shares, int dimensions)
    {
        float[] deviations = new float[dimensions], points = new float[shares.Length * dimensions];
        for (int gaussian = 0; gaussian < shares.Length; gaussian++)
        {
            TensorPrimitives.MultiplyAdd(
                gaussians.Variance(gaussian)[..dimensions], (float)shares[gaussian], deviations, deviations);
        }

        TensorPrimitives.Sqrt(deviations, deviations);
        for (int gaussian = 0; gaussian < shares.Length; gaussian++)
        {
            TensorPrimitives.Divide(gaussians.Mean(gaussian)[..dimensions], deviations, points.AsSpan(gaussian * dimensions));
        }

        return new(points, shares, [.. Enumerable.Range(0, shares.Length)]);
    }

    /// <summary>The members that pass a test and the rest, or null if either is empty.</summary>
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
            halves = Divide(gaussian => first.DistanceTo(gaussian) < second.DistanceTo(gaussian)) ?? halves;
            if (halves.Value.First.Members.AsSpan().SequenceEqual(first.Members))
            {
                break;
            }
        }

        return halves;
    }

    private ReadOnlySpan<float> Point(int gaussian) => _points.AsSpan(gaussian * _centre.Length, _centre.Length);

    private float DistanceTo(int gaussian) => TensorPrimitives.Distance(Point(gaussian), _centre);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Scatters MeasureSpread()
    {
        float[] scatters = new float[_centre.Length];
        foreach (int gaussian in Members)
        {
            ReadOnlySpan<float> point = Point(gaussian);
            for (int i = 0; i < point.Length; i++)
            {
                scatters[i] += (float)_shares[gaussian] * (point[i] - _centre[i]) * (point[i] - _centre[i]);
            }
        }

        return new(scatters, TensorPrimitives.Sum(scatters));
    }

    private sealed record Scatters(float[] ByDimension, double Sum);
}
