using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Models;

/// <summary>
/// The states of a derived set that one scorer has been asked for, in the form that scoring reads. All the sets that are derived
/// from one model share a thread's <see cref="Ring"/>, and a state that has been lost from it is computed again. So a pass pays
/// only for its own states, and no utterance or noise takes new memory.
/// </summary>
/// <remarks>Not thread-safe, but it may move from one thread to another.</remarks>
internal sealed class GaussianCache(MixtureSet gaussians, DerivedGaussians derived)
{
    // A pass may score every state under two noises in turn.
    private const double SetsInRing = 2.05;

    // About as many Gaussians as stay in a processor's own cache.
    private const int MostInCache = 3000;

    private readonly long[] _positions = new long[gaussians.Count];
    private readonly float[] _means = Batches(gaussians), _variances = Batches(gaussians);
    private Ring? _ring;

    /// <summary>The rings for the sets that are derived from one.</summary>
    public static Rings RingsFor(MixtureSet set) =>
        new((int)Math.Min(Array.MaxLength, SetsInRing * StandardizedGaussians.Length(set.GaussianCount, set.Dimension)));

    /// <summary>The Gaussians of a state. Valid until this thread next asks any cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StandardizedGaussians Of(int state)
    {
        if (_ring is not { IsThisThreads: true })
        {
            _ring = derived.Rings.OfThisThread();
            Array.Fill(_positions, Ring.Nowhere);
        }

        if (!_ring.Holds(_positions[state]))
        {
            Compute(_ring, state);
        }

        StandardizedGaussians found =
            new(_ring.From(_positions[state]), gaussians.SizeOf(state), gaussians.Dimension) { First = gaussians.First(state) };
        if (gaussians.GaussianCount > MostInCache)
        {
            found.Prefetch();
        }

        return found;
    }

    private static float[] Batches(MixtureSet set) => new float[InBatches(set.LargestSize) * set.Dimension];

    private static int InBatches(int count) => OuterProducts.RoundUp(count, DerivedGaussians.Batch);

    // The states that follow come at no cost, as far as they fit into the last batch.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Compute(Ring ring, int state)
    {
        int width = gaussians.Dimension, first = gaussians.First(state), limit = first + InBatches(gaussians.SizeOf(state));
        int end = state + 1;
        while (end < gaussians.Count && gaussians.First(end + 1) <= limit && !ring.Holds(_positions[end]))
        {
            end++;
        }

        derived.Write(first, gaussians.First(end) - first, _means, _variances);
        for (int each = end - 1; each >= state; each--)
        {
            (int own, int size) = (gaussians.First(each), gaussians.SizeOf(each));
            _positions[each] = ring.Take(StandardizedGaussians.Length(size, width));
            new StandardizedGaussians(ring.From(_positions[each]), size, width)
                .Set(gaussians.Weights[own..], _means.AsSpan((own - first) * width), _variances.AsSpan((own - first) * width));
        }
    }
}
