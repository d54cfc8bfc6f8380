using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>Up to 16 Gaussians of a clean set, with the count, mean and variance of the noisy frames that fell to each.</summary>
internal sealed record StatisticsBlock(int[] Gaussians, MixtureSet Clean, Lane Count, GaussianLanes Frames);

/// <summary>Gathers what one utterance says about each Gaussian that it visits: all that re-estimation needs of it.</summary>
internal sealed class SufficientStatistics(MixtureSet clean)
{
    private const float LeastPosterior = 0.02f;

    private readonly int _length = Moments.Length(clean.Dimension);
    private readonly int[] _slotsFromOne = new int[clean.GaussianCount];
    private readonly List<int> _gaussians = [];

    // The moments of each block of slots.
    private readonly List<double[]> _moments = [];

    /// <summary>From a pass over the utterance, with the posteriors of its scorer.</summary>
    /// <remarks>
    /// If <paramref name="clean"/> holds classes of the scorer's Gaussians, <paramref name="classOf"/> gives each one's.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static StatisticsBlock[] Along(Alignment alignment, Acoustics acoustics, MixtureSet clean, int[]? classOf = null)
    {
        SufficientStatistics seen = new(clean);
        MixtureSet states = acoustics.Scorer.Gaussians ?? clean;
        float[] posteriors = new float[states.LargestSize];
        double[] frame = new double[seen._length];
        foreach (var (t, state, weight) in alignment.Occupations.Span)
        {
            Moments.OfFrame(acoustics.Features.Vectors[t], frame);
            for (int g = 0, count = acoustics.Scorer.Posteriors(t, state, posteriors); g < count; g++)
            {
                int gaussian = states.First(state) + g;
                seen.Add(classOf?[gaussian] ?? gaussian, frame, weight * posteriors[g]);
            }
        }

        return seen.Finish();
    }

    /// <summary>From the posteriors of a GMM, of which <paramref name="noisy"/> is the compensated form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static StatisticsBlock[] Under(MixtureSet noisy, FrameMatrix frames, MixtureSet clean, int frameWeight = 1)
    {
        SufficientStatistics seen = new(clean);
        GmmPosteriors posteriors = new(noisy, frames, LeastPosterior);
        double[] frame = new double[seen._length];
        for (int t = 0; t < frames.Count; t++)
        {
            Moments.OfFrame(frames[t], frame);
            foreach (var (component, weight) in posteriors[t])
            {
                seen.Add(component, frame, weight * frameWeight);
            }
        }

        return seen.Finish();
    }

    /// <summary>Credits a Gaussian with a share of a frame, given as its <see cref="Moments"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int gaussian, ReadOnlySpan<double> frame, float weight)
    {
        if (weight >= LeastPosterior)
        {
            int slot = _slotsFromOne[gaussian] > 0 ? _slotsFromOne[gaussian] - 1 : NewSlot(gaussian);
            Moments.Add(MomentsOf(slot), frame, weight);
        }
    }

    /// <summary>Gives the result. Nothing may be added afterwards.</summary>
    public StatisticsBlock[] Finish()
    {
        StatisticsBlock[] blocks = new StatisticsBlock[(_gaussians.Count + Columns.Height - 1) / Columns.Height];
        for (int block = 0; block < blocks.Length; block++)
        {
            int first = block * Columns.Height;
            blocks[block] = Block(
                first, [.. CollectionsMarshal.AsSpan(_gaussians)[first..Math.Min(first + Columns.Height, _gaussians.Count)]]);
        }

        _moments.ForEach(room => ArrayPool<double>.Shared.Return(room));
        return blocks;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> MomentsOf(int slot) => _moments[slot / Columns.Height].AsSpan(slot % Columns.Height * _length, _length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NewSlot(int gaussian)
    {
        int slot = _gaussians.Count;
        if (slot % Columns.Height == 0)
        {
            _moments.Add(ArrayPool<double>.Shared.Rent(Columns.Height * _length));
        }

        MomentsOf(slot).Clear();
        _gaussians.Add(gaussian);
        _slotsFromOne[gaussian] = slot + 1;
        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private StatisticsBlock Block(int firstSlot, int[] gaussians)
    {
        int width = clean.Dimension;
        Span<float> counts = stackalloc float[Columns.Height];
        Span<float> means = stackalloc float[Columns.Height * width], variances = stackalloc float[means.Length];
        for (int lane = 0; lane < gaussians.Length; lane++)
        {
            ReadOnlySpan<double> moments = MomentsOf(firstSlot + lane);
            double share = 1 / moments[0];
            counts[lane] = (float)moments[0];
            for (int i = 0; i < width; i++)
            {
                double average = moments[1 + i] * share;
                means[lane * width + i] = (float)average;
                variances[lane * width + i] = (float)(moments[1 + width + i] * share - average * average);
            }
        }

        return new(gaussians, clean, Vector512.Create<float>(counts), GaussianLanes.OfRows(means, variances));
    }
}
