using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class ProcessBenchmark : Benchmark
{
    private const int Starts = 21, Rounds = 15;

    public override string Name => "process";

    public override string Usage =>
        "digits|an4 SETS ASR... - from process start to words, two threads against one, and ten times the Gaussians";

    public override void Run(string[] args)
    {
        using TempFolder work = new();
        var (isAn4, sets) = (args[0] == "an4", args[1]);
        PooledSets test = new(sets, [isAn4 ? "test-A-*-10" : "test-A-*"], work["test"]);
        string training = Path.Combine(sets, "train-clean"), file = CorpusReader.Read(test.Folder)[0].Source.Origin;
        string[] lexicon = isAn4 ? ["--lexicon", Path.Combine(sets, "lexicon.dic")] : [];
        TimedRun Train(string asr, string model, params string[] more) =>
            TimedRun.Of([asr, "train", training, "--method", "cmvn", "-o", work[model], "--quiet", .. lexicon, .. more]);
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

        foreach (string asr in args[2..])
        {
            double Median(string model) => 1000 * Enumerable.Range(0, Starts)
                .Select(_ => Decode(asr, model, file, 1).WallSeconds).Order().ElementAt(Starts / 2);
            Console.WriteLine(
                $"One file of {AudioFile.Read(file).Seconds:F1} s with {asr}: {Median(work["cmvn0"]):F0} ms with cmvn, "
                + $"{Median("builtin"):F0} ms with builtin");
        }
    }

    // A shared machine changes speed from one second to the next, so the runs take turns at going first and the median counts.
    // Two processes side by side show what its second core is worth.
    private static string Gain(Func<int, int, TimedRun> run)
    {
        Func<double>[] ways =
        [
            () => run(1, 0).WallSeconds,
            () => run(2, 0).WallSeconds,
            () => Workers.Map<int, double>([0, 1], 2, copy => run(1, copy).WallSeconds).Average() / 2,
        ];
        double[] gains = new double[Rounds], ceilings = new double[Rounds], seconds = new double[ways.Length];
        for (int round = 0; round < Rounds; round++)
        {
            for (int turn = round; turn < round + ways.Length; turn++)
            {
                seconds[turn % ways.Length] = ways[turn % ways.Length]();
            }

            (gains[round], ceilings[round]) = (seconds[0] / seconds[1], seconds[0] / seconds[2]);
        }

        Array.Sort(gains);
        Array.Sort(ceilings);
        return $"{gains[Rounds / 2]:F2} times as fast as one (from {gains[0]:F2} to {gains[^1]:F2}); "
            + $"two processes {ceilings[Rounds / 2]:F2}";
    }
}
