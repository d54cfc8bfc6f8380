using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class KernelBenchmark : Benchmark
{
    private const int Dimension = 39, Gaussians = 2016, Frames = 3200, Repeats = 15, PeakSteps = 20_000_000, PeakChains = 12;

    public override string Name => "kernel";

    public override string Usage => "- scoring with its log-sum-exp, as a share of the processor's multiply-add peak";

    public override void Run(string[] args)
    {
        Random random = new(1);
        FrameMatrix frames = random.Frames(Frames, Dimension);
        Func<float> bare =
            Lanes.Widest switch { 16 => MultiplyAdds<Lanes512>, 8 => MultiplyAdds<Lanes256>, _ => MultiplyAdds<Lanes128> };
        double peak = 2.0 * PeakSteps * PeakChains * Lanes.Widest / Best(() => bare()) / 1e9;
        Console.WriteLine($"Bare multiply-adds at {Lanes.Widest * 32} bits: {peak:F0} GFLOP/s");
        foreach (int size in (int[])[2, 4, 8, 16])
        {
            MixtureSet mixtures = random.Mixtures(Dimension, [.. Enumerable.Repeat(size, Gaussians / size)]);
            int[] states = [.. Enumerable.Range(0, mixtures.Count)];
            float[] scores = new float[states.Length * IAcousticScorer.BlockFrames];
            GaussianScorer scorer = new(mixtures, frames);
            double seconds = Best(() =>
            {
                for (int first = 0; first < Frames; first += IAcousticScorer.BlockFrames)
                {
                    scorer.Score(first, IAcousticScorer.BlockFrames, states, scores);
                }
            });

            // Two multiply-adds for each dimension of each Gaussian. The log-sum-exp takes time but earns no credit.
            double rate = 4.0 * Dimension * Gaussians * Frames / seconds / 1e9;
            Console.WriteLine($"{size,2} Gaussians a state: {rate:F0} GFLOP/s, {100 * rate / peak:F0}% of peak");
        }
    }

    private static double Best(Action work) => Enumerable.Range(0, Repeats).Min(_ => CpuSeconds(work));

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
