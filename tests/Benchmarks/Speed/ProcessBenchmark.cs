using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class ProcessBenchmark : Benchmark
{
    private const int Starts = 11, Pairs = 7;

    public override string Name => "process";

    public override string Usage =>
        "SETS ASR... - from process start to words, two threads against one, and ten times the Gaussians";

    public override void Run(string[] args)
    {
        using TempFolder work = new();
        PooledSets test = new(args[0], ["test-A-*"], work["test"]);
        string training = Path.Combine(args[0], "train-clean"), file = CorpusReader.Read(test.Folder)[0].Source.Origin;
        TimedRun Train(string asr, string model, params string[] more) =>
            TimedRun.Of([asr, "train", training, "--method", "cmvn", "-o", work[model], "--quiet", .. more]);
        TimedRun Decode(string asr, string model, string input, int threads) =>
            TimedRun.Of(asr, "decode", model, input, "--threads", $"{threads}", "--quiet");

        string last = args[^1];
        Console.WriteLine($"Two threads train {Gain((threads, copy) => Train(last, $"cmvn{copy}", "--threads", $"{threads}"))}");
        Console.WriteLine($"Two threads decode {Gain((threads, _) => Decode(last, work["cmvn0"], test.Folder, threads))}");
        foreach (string gaussians in (string[])["2", "20"])
        {
            TimedRun trained = Train(last, "sized", "--gaussians", gaussians, "--threads", "1");
            TimedRun decoded = Decode(last, work["sized"], test.Folder, 1);
            Console.WriteLine(
                $"{gaussians,2} Gaussians a state: training {trained.CpuSeconds:F1} s and {trained.PeakMegabytes:F0} MB, "
                + $"decoding {decoded.CpuSeconds / test.Hours:F2} s an hour and {decoded.PeakMegabytes:F0} MB");
        }

        foreach (string asr in args[1..])
        {
            double Median(string model) => 1000 * Enumerable.Range(0, Starts)
                .Select(_ => Decode(asr, model, file, 1).WallSeconds).Order().ElementAt(Starts / 2);
            Console.WriteLine(
                $"One short file with {asr}: {Median(work["cmvn0"]):F0} ms with cmvn, "
                + $"{Median("builtin"):F0} ms with builtin");
        }
    }

    // A shared machine changes speed from one second to the next, so runs alternate and the median counts.
    // Two processes side by side show what its second core is worth.
    private static string Gain(Func<int, int, TimedRun> run)
    {
        List<double> gains = [], ceilings = [];
        for (int pair = 0; pair < Pairs; pair++)
        {
            double one = run(1, 0).WallSeconds;
            gains.Add(one / run(2, 0).WallSeconds);
            ceilings.Add(2 * one / Workers.Map<int, double>([0, 1], 2, copy => run(1, copy).WallSeconds).Average());
        }

        return $"{gains.Order().ElementAt(Pairs / 2):F2} times as fast as one (from {gains.Min():F2} to {gains.Max():F2}); "
            + $"two processes {ceilings.Order().ElementAt(Pairs / 2):F2}";
    }
}
