using AsrEngine.Compensation.Catalogue;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class MethodCostBenchmark : Benchmark
{
    public override string Name => "methods";

    public override string Usage =>
        "SETS ASR - every method's CPU time per hour of noisy audio and its peak memory, as a whole process";

    public override void Run(string[] args)
    {
        var (sets, asr) = (args[0], args[1]);
        using TempFolder work = new();
        PooledSets test = new(sets, ["test-A-*-10"], work["test"]);
        double? plain = null;
        Console.WriteLine("| Method | Training, s | Decoding, s per hour | Against none | Peak MB |\n|---|--:|--:|--:|--:|");
        foreach (Method method in MethodCatalogue.BuiltIn.Methods)
        {
            MethodNeeds needs = method.Traits(MethodSettings.Defaults).Needs;
            bool isTrained =
                plain is null
                || (needs & (MethodNeeds.Fitting | MethodNeeds.MatchedModel | MethodNeeds.LocalFeatures)) != 0;
            string[] noisy =
                (needs & (MethodNeeds.StereoData | MethodNeeds.NoisyData)) != 0
                    ? ["--noisy", Path.Combine(sets, "train-multi")]
                    : [];
            string model = work[isTrained ? method.Name : "none"];
            TimedRun training = isTrained
                ? TimedRun.Of(
                    [asr, "train", Path.Combine(sets, "train-clean"), "--method", method.Name, "-o", model, "--quiet", .. noisy])
                : null;
            TimedRun run = TimedRun.Of(asr, "decode", model, test.Folder, "--method", method.Name, "--threads", "1", "--quiet");
            double rate = run.CpuSeconds / test.Hours;
            Console.WriteLine(
                $"| {method.Name} | {training?.CpuSeconds:F0} | {rate:F1} "
                + $"| {rate / (plain ??= rate):F1} | {run.PeakMegabytes:F0} |");
        }
    }
}
