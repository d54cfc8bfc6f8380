using System.Globalization;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>
/// Kaldi is driven by a script that is called as <c>SCRIPT digits|an4 SETS WORK [DICTIONARY]</c>, reads TESTS, SYSTEMS and BEAM,
/// and leaves results.tsv (system, set, errors, words) and times.tsv (stage, CPU seconds, audio seconds).
/// </summary>
internal sealed class KaldiBenchmark : Benchmark
{
    private static readonly string[] Tests = ["test-clean", "test-channel", "test-A-*-15", "test-A-*-5", "test-B-*-10"];

    public override string Name => "kaldi";

    public override string Usage =>
        "digits|an4 SETS KALDI_SCRIPT ASR... - training and decoding against Kaldi's, for each build of the tool";

    public override void Run(string[] args)
    {
        var (task, sets) = (args[0], Path.GetFullPath(args[1]));
        using TempFolder work = new();
        PooledSets test = new(sets, Tests, work["sets/test-pooled"]);
        Directory.CreateSymbolicLink(work["sets/train-clean"], Path.Combine(sets, "train-clean"));
        string[] lexicon = task == "an4" ? [Path.Combine(sets, "lexicon.dic")] : [];

        // These are the fastest beams at which Kaldi loses nothing.
        TimedRun.Of(
        [
            "env", "SYSTEMS=clean-cmvn", $"BEAM={(task == "an4" ? 8 : 16)}",
            "bash", args[2], task, work["sets"], work["kaldi"], .. lexicon,
        ]);
        string[] result = File.ReadLines(work["kaldi/results.tsv"]).Last().Split('\t');
        var stages = File.ReadLines(work["kaldi/times.tsv"]).Skip(1).Select(line => line.Split('\t'))
            .ToDictionary(row => row[0].Split(':')[0], row => (Seconds: Number(row[1]), Hours: Number(row[2]) / 3600));
        double Rate(string stage) => stages[stage].Seconds / stages[stage].Hours;
        double features = Rate("mfcc") + Rate("normalise+deltas"), decoding = features + Rate("decode");
        double training = stages["train"].Seconds + features * stages["train"].Hours;
        Console.WriteLine(
            $"Kaldi on {test.Hours:F2} hours: trains in {training:F1} s, "
            + $"decodes at {decoding:F2} s an hour, WER {Number(result[4]):F2}");

        foreach (string asr in args[3..])
        {
            string[] common = ["--threads", "1", "--quiet"];
            TimedRun Train(string method) => TimedRun.Of(
            [
                asr, "train", work["sets/train-clean"], "--method", method, "-o", work[method],
                .. lexicon.SelectMany(path => (string[])["--lexicon", path]), .. common,
            ]);

            double ours = Train("cmvn").CpuSeconds;
            Train("vts");
            Console.WriteLine($"{asr}\n  training with cmvn: {ours:F1} s, {training / ours:F1} times faster");
            foreach (string method in (string[])["cmvn", "vts"])
            {
                TimedRun run = TimedRun.Of([asr, "decode", work[method], test.Folder, .. common]);
                double rate = run.CpuSeconds / test.Hours;
                Console.WriteLine(
                    $"  decoding with {method}: {rate:F2} s an hour, {decoding / rate:F1} times faster, "
                    + $"WER {test.Wer(run.Output):F2}");
            }
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
