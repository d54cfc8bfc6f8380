using System.Globalization;
using System.Text.RegularExpressions;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>
/// The task "read" beside both peers, on one thread. Kaldi is driven by a script that is called as
/// <c>SCRIPT TRAIN DICTIONARY ARPA WORK TEST...</c>, reads LM_WEIGHTS and PENALTIES, keeps its models in WORK, and leaves
/// results.tsv (set, errors, words, WER, CPU seconds) and times.tsv (stage, CPU seconds).
/// </summary>
internal sealed partial class DictationBenchmark : Benchmark
{
    public override string Name => "dictation";

    public override string Usage =>
        "SETS EVERY WORK ASR KALDI_SCRIPT SPHINX_MODEL - the task read against Kaldi and PocketSphinx, on every Nth utterance";

    public override void Run(string[] args)
    {
        var (sets, work, asr) = (Path.GetFullPath(args[0]), Path.GetFullPath(args[2]), args[3]);
        var (lexicon, training) = (Path.Combine(sets, "lexicon.dic"), Path.Combine(sets, "train-clean"));
        var (model, binary, arpa) = (Path.Combine(work, "ours.asr"), Path.Combine(work, "lm.bin"), Path.Combine(work, "lm.arpa"));
        string[] quietly = ["--threads", "1", "--quiet"];
        using TempFolder scratch = new();
        PooledSets[] tests =
        [
            .. ((string[])["test-clean", "test-ambient"])
                .Select(name => new PooledSets(sets, [name], scratch[name], int.Parse(args[1], CultureInfo.InvariantCulture))),
        ];

        Directory.CreateDirectory(work);
        Array.ForEach([binary, arpa], lm => Once(lm, [asr, "lm", Path.Combine(sets, "corpus.lm.bin"), "-o", lm]));
        double ours = Once(model,
        [
            asr, "train", training, "--lexicon", lexicon, "--guess-unknown-words", "--method", "robust:neural=false", "-o", model,
            .. quietly,
        ]);

        // Kaldi's weights are the best on the whole clean test set, which favours it.
        TimedRun.Of(
        [
            "env", "LM_WEIGHTS=14", "PENALTIES=1",
            "bash", args[4], training, lexicon, arpa, Path.Combine(work, "kaldi"), .. tests.Select(test => test.Folder),
        ]);
        double theirs = Table(work, "times.tsv").Single(row => row.Name == "all-training").Numbers[0];
        Console.WriteLine($"Training: {ours:F0} CPU seconds, {ours / theirs:F2} of Kaldi's {theirs:F0}");

        foreach (var (test, (name, kaldi)) in tests.Zip(Table(work, "results.tsv")))
        {
            double seconds = test.Hours * 3600;
            void Report(string system, double wer, double cpu, string more = "") =>
                Console.WriteLine($"  {system,-13} WER {wer:F1}, {cpu / seconds:F3} of real time{more}");

            Console.WriteLine($"{name}: {kaldi[1]} words");
            Report("Kaldi", kaldi[2], kaldi[3]);
            TimedRun sphinx = PocketSphinx(args[5], test, scratch);
            Report("PocketSphinx", test.Wer(sphinx.Output), sphinx.CpuSeconds, $", {sphinx.PeakMegabytes:F0} MB");
            TimedRun run = TimedRun.Of([asr, "decode", model, test.Folder, "--lm", binary, .. quietly]);
            Report("AsrEngine", test.Wer(run.Output), run.CpuSeconds,
                $", {run.PeakMegabytes:F0} MB, {run.CpuSeconds / Math.Min(kaldi[3], sphinx.CpuSeconds):F2} of the faster peer");
        }
    }

    /// <summary>The CPU seconds of a command that makes a file. A later run finds both, and does not make it again.</summary>
    private static double Once(string file, string[] command)
    {
        string note = $"{file}.cpu";
        if (!File.Exists(note))
        {
            File.WriteAllText(note, TimedRun.Of(command).CpuSeconds.ToString(CultureInfo.InvariantCulture));
        }

        return double.Parse(File.ReadAllText(note), CultureInfo.InvariantCulture);
    }

    private static IEnumerable<(string Name, double[] Numbers)> Table(string work, string name) =>
        from line in File.ReadLines(Path.Combine(work, "kaldi", name)).Skip(1)
        let cells = line.Split('\t')
        select (cells[0], Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture)));

    private static TimedRun PocketSphinx(string model, PooledSets test, TempFolder scratch)
    {
        // A line of the control file is: the audio, the first and last frame, and the id.
        File.WriteAllLines(scratch["ctl"], test.Utterances.Select(each => $"{each.Source.Origin[..^4]} 0 -1 {each.Id}"));
        TimedRun run = TimedRun.Of(
            "pocketsphinx_batch", "-hmm", $"{model}/en-us", "-lm", $"{model}/en-us.lm.bin",
            "-dict", $"{model}/cmudict-en-us.dict", "-adcin", "yes", "-adchdr", "44",
            "-cepdir", "/", "-cepext", ".wav", "-ctl", scratch["ctl"], "-hyp", scratch["hyp"]);
        return run with { Output = WordsThenId().Replace(File.ReadAllText(scratch["hyp"]), "$2 $1") };
    }

    [GeneratedRegex(@"^(.*?) ?\((\S+) -?\d+\)$", RegexOptions.Multiline)]
    private static partial Regex WordsThenId();
}
