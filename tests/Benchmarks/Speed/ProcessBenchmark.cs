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
        Console.WriteLine($"Two threads train {Gain(threads => Train(last, "cmvn", "--threads", $"{threads}"))}");
        Console.WriteLine($"Two threads decode {Gain(threads => Decode(last, work["cmvn"], test.Folder, threads))}");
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
                $"One short file with {asr}: {Median(work["cmvn"]):F0} ms with cmvn, "
                + $"{Median("builtin"):F0} ms with builtin");
        }
    }

    // A shared machine changes speed from one second to the next, so runs alternate and the median counts.
    private static string Gain(Func<int, TimedRun> run)
    {
        double[] gains = [.. Enumerable.Range(0, Pairs).Select(_ => run(1).WallSeconds / run(2).WallSeconds).Order()];
        return $"{gains[Pairs / 2]:F2} times as fast as one (from {gains[0]:F2} to {gains[^1]:F2})";
    }
}
