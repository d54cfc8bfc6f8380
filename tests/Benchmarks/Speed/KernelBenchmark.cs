using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class KernelBenchmark : Benchmark
{
    private const int Dimension = 39, Gaussians = 2016, Frames = 320;

    public override string Name => "kernel";

    public override string Usage => "- scoring with its log-sum-exp, as a share of the processor's multiply-add peak";

    public override void Run(string[] args)
    {
        Random random = new(1);
        FrameMatrix frames = random.Frames(Frames, Dimension);
        int[] sizes = [2, 4, 8, 16];
        var (peak, seconds) = Peak.Beside([.. sizes.Select(size => Scoring(random, frames, size))]);
        Console.WriteLine($"Bare multiply-adds at {Lanes.Widest * 32} bits: {peak:F0} GFLOP/s");
        foreach (var (size, time) in sizes.Zip(seconds))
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
}
