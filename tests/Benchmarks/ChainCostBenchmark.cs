using System.Numerics.Tensors;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Benchmarks;

internal sealed class ChainCostBenchmark : Benchmark
{
    private const int Repeats = 3;

    public override string Name => "chain-cost";

    public override string Usage => "MODEL DATA CHAIN... - where each chain's CPU time goes, in seconds per hour of audio";

    public override void Run(string[] args)
    {
        Workbench bench = new(args[0], args[1]);
        Console.WriteLine("features  estimation  searches     total  vs first  | one update of the Gaussians");
        AttachedChain[] chains = Array.ConvertAll(args[2..], bench.Attach);
        double[][] costs = [.. chains.Select(_ => new double[5])];

        // The chains take turns on each speaker, so that a busy moment of the machine falls on them all.
        foreach (Utterance[] speaker in bench.Speech.Groups(true))
        {
            double[][][] rounds =
                [.. Enumerable.Range(0, Repeats).Select(_ => Array.ConvertAll(chains, chain => Measure(bench, chain, speaker)))];
            foreach (var (i, cost) in costs.Index())
            {
                TensorPrimitives.Add(cost, rounds.Select(round => round[i]).MinBy(parts => parts[..3].Sum()), cost);
            }
        }

        foreach (var (name, sums) in args[2..].Zip(costs))
        {
            double[] cost = Array.ConvertAll(sums, seconds => seconds / sums[^1]);
            Console.Write($"{cost[0],8:F2}{cost[1],12:F2}{cost[2],10:F2}{cost[..3].Sum(),10:F2}");
            Console.WriteLine($"{sums[..3].Sum() / costs[0][..3].Sum(),10:F2}  |{cost[3],7:F2}  {name}");
        }
    }

    /// <summary>The seconds of each part, and then the hours of audio.</summary>
    private static double[] Measure(Workbench bench, AttachedChain chain, Utterance[] speaker)
    {
        double features = 0, estimation = 0, early = 0, searches = 0, update = 0, frames = 0;
        var extracted = Timed(() => chain.Extractor.Extract(speaker), ref features);
        Alignment? Align(Acoustics pass)
        {
            // pmc and jud compensate on first use, which must not count as searching. vts does so state by state, which does.
            _ = pass.Scorer.Gaussians;
            return Timed(() => bench.Decoder.Align(pass), ref early);
        }

        foreach (Acoustics utterance in Timed(() => chain.Run(extracted, Align), ref estimation))
        {
            Timed(() => utterance.Scorer.Gaussians, ref estimation);
            Timed(() => bench.Decoder.Decode(utterance), ref searches);
            frames += utterance.Features.Vectors.Count;
            if (chain.Compensators is [VtsCompensator compensator, ..] && utterance.Noise is { } noise)
            {
                Timed(() =>
                    compensator.ModelOf(bench.Model.Hmms.Mixtures).AddNoise(noise, new(compensator.Geometry)), ref update);
            }
        }

        return [features, estimation - early, searches + early, update, frames * bench.Model.FrontEnd.FrameSeconds / 3600];
    }

    private static T Timed<T>(Func<T> work, ref double seconds)
    {
        T result = default;
        seconds += CpuSeconds(() => result = work());
        return result;
    }
}
