using System.Diagnostics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class KernelBenchmark : Benchmark
{
    private const int Dimension = 39, Gaussians = 2016, Frames = 320, Repeats = 1000, PeakSteps = 300_000, PeakChains = 12;

    public override string Name => "kernel";

    public override string Usage => "- scoring with its log-sum-exp, as a share of the processor's multiply-add peak";

    public override void Run(string[] args)
    {
        Random random = new(1);
        FrameMatrix frames = random.Frames(Frames, Dimension);
        Func<float> bare =
            Lanes.Widest switch { 16 => MultiplyAdds<Lanes512>, 8 => MultiplyAdds<Lanes256>, _ => MultiplyAdds<Lanes128> };
        int[] sizes = [2, 4, 8, 16];
        double[] seconds = Best([() => bare(), .. sizes.Select(size => Scoring(random, frames, size))]);
        double peak = 2.0 * PeakSteps * PeakChains * Lanes.Widest / seconds[0] / 1e9;
        Console.WriteLine($"Bare multiply-adds at {Lanes.Widest * 32} bits: {peak:F0} GFLOP/s");
        foreach (var (size, time) in sizes.Zip(seconds[1..]))
        {
            // Two multiply-adds for each dimension of each Gaussian. The log-sum-exp takes time but earns no credit.
            double rate = 4.0 * Dimension * Gaussians * Frames / time / 1e9;
            Console.WriteLine($"{size,2} Gaussians a state: {rate:F0} GFLOP/s, {100 * rate / peak:F0}% of peak");
        }
    }

    private static Action Scoring(Random random, FrameMatrix frames, int size)
    {
        MixtureSet mixtures = random.Mixtures(Dimension, [.. Enumerable.Repeat(size, Gaussians / size)]);
        int[] states = [.. Enumerable.Range(0, mixtures.Count)];
        float[] scores = new float[states.Length * IAcousticScorer.BlockFrames];
        return () =>
        {
            GaussianScorer scorer = new(mixtures, frames);
            for (int first = 0; first < Frames; first += IAcousticScorer.BlockFrames)
            {
                scorer.Score(first, IAcousticScorer.BlockFrames, states, scores);
            }
        };
    }

    // Another machine may share the core. Short turns give each piece of work the same chance to have it alone.
    private static double[] Best(Action[] works)
    {
        double[] best = [.. works.Select(_ => double.MaxValue)];
        for (int turn = 0; turn < Repeats * works.Length; turn++)
        {
            long start = Stopwatch.GetTimestamp();
            works[turn % works.Length]();
            best[turn % works.Length] = Math.Min(best[turn % works.Length], Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static float MultiplyAdds<T>()
        where T : struct, ILanes<T>
    {
        T factor = T.All(0.999f), step = T.All(0.001f);
        T a = T.All(1), b = T.All(2), c = T.All(3), d = T.All(4), e = T.All(5), f = T.All(6);
        T g = T.All(7), h = T.All(8), i = T.All(9), j = T.All(10), k = T.All(11), l = T.All(12);
        for (int n = 0; n < PeakSteps; n++)
        {
            a = T.MultiplyAdd(a, factor, step);
            b = T.MultiplyAdd(b, factor, step);
            c = T.MultiplyAdd(c, factor, step);
            d = T.MultiplyAdd(d, factor, step);
            e = T.MultiplyAdd(e, factor, step);
            f = T.MultiplyAdd(f, factor, step);
            g = T.MultiplyAdd(g, factor, step);
            h = T.MultiplyAdd(h, factor, step);
            i = T.MultiplyAdd(i, factor, step);
            j = T.MultiplyAdd(j, factor, step);
            k = T.MultiplyAdd(k, factor, step);
            l = T.MultiplyAdd(l, factor, step);
        }

        float[] total = new float[T.Count];
        (a + b + c + d + e + f + g + h + i + j + k + l).Store(ref total[0]);
        return total[0];
    }
}
