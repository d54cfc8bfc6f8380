using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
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
        double? first = null;
        foreach (string name in args[2..])
        {
            AttachedChain chain = bench.Attach(name);
            double[] cost = Enumerable.Range(0, Repeats).Select(_ => Measure(bench, chain)).MinBy(parts => parts[..3].Sum());
            double total = cost[..3].Sum();
            Console.Write($"{cost[0],8:F2}{cost[1],12:F2}{cost[2],10:F2}{total,10:F2}");
            Console.WriteLine($"{total / (first ??= total),10:F2}  |{cost[3],7:F2}  {name}");
        }
    }

    private static double[] Measure(Workbench bench, AttachedChain chain)
    {
        double features = 0, estimation = 0, searches = 0, update = 0, frames = 0;
        foreach (var speaker in bench.Speech.Groups(true))
        {
            var extracted = Timed(() => chain.Extractor.Extract(speaker), ref features);
            double early = 0;
            Alignment? Align(Acoustics pass) => Timed(() => bench.Decoder.Align(pass), ref early);
            foreach (Acoustics utterance in Timed(() => chain.Run(extracted, Align), ref estimation))
            {
                Timed(() => bench.Decoder.Decode(utterance), ref searches);
                frames += utterance.Features.Vectors.Count;
                if (chain.Compensators is [VtsCompensator compensator, ..] && utterance.Estimate is NoiseModel noise)
                {
                    Timed(() => compensator.AddNoise(noise, new(compensator.Geometry)), ref update);
                }
            }

            (estimation, searches) = (estimation - early, searches + early);
        }

        double hours = frames * bench.Model.FrontEnd.FrameSeconds / 3600;
        return [features / hours, estimation / hours, searches / hours, update / hours];
    }

    private static T Timed<T>(Func<T> work, ref double seconds)
    {
        T result = default;
        seconds += CpuSeconds(() => result = work());
        return result;
    }
}
