using System.Diagnostics;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks;

/// <summary>
/// How time and memory follow the amount of audio. Each measurement is a run of the tool, in a process of its own.
/// </summary>
internal sealed class ScaleBenchmark : Benchmark
{
    private const int Utterances = 400, HourSeconds = 3600;

    public override string Name => "scale";

    public override string Usage =>
        "DATA [CHAIN...]: train and decode on a corpus and on ten times as much; decode and align an hour-long file";

    public override void Run(string[] args)
    {
        using TempFolder folder = new();
        Corpus corpus = CorpusReader.Read(args[0]);
        Utterance[] sample = [.. corpus.Where((_, i) => i % Math.Max(1, corpus.Count / Utterances) == 0).Take(Utterances)];
        foreach (int copies in (int[])[1, 10])
        {
            IEnumerable<Utterance> repeated =
                Enumerable.Range(0, copies).SelectMany(_ => sample, (copy, each) => each with { Id = $"{copy}-{each.Id}" });
            KaldiFolder.Write(folder[$"x{copies}"], repeated, utterance => utterance.Source.Origin);
            Measure($"train, {copies * sample.Length} utterances",
                "train", folder[$"x{copies}"], "-o", folder[$"x{copies}.model"], "--method", "none", "--gaussians", "2");
            Measure($"decode, {copies * sample.Length} utterances", "decode", folder["x1.model"], folder[$"x{copies}"], "-o",
                folder["hyp"]);
        }

        WriteHour(folder, sample);
        foreach (string method in args.Length > 1 ? args[1..] : ["none", "cmvn", "vts"])
        {
            Measure($"train, {method}", "train", folder["x1"], "-o", folder["model"], "--method", method, "--gaussians", "2");
            Measure($"decode one hour, {method}", "decode", folder["model"], folder["hour"], "-o", folder["hyp"]);
            Measure($"align one hour, {method}", "align", folder["model"], folder["hour"], "-o", folder["ctm"]);
        }

        Measure("score one hour", "score", folder["hour"], folder["hyp"]);
    }

    private static void WriteHour(TempFolder folder, Utterance[] sample)
    {
        List<float> samples = [];
        List<string> words = [];
        int rate = AudioFile.Read(sample[0].Source.Origin).Rate;
        for (int i = 0; samples.Count < HourSeconds * rate; i = (i + 1) % sample.Length)
        {
            samples.AddRange(Resampler.Convert(AudioFile.Read(sample[i].Source.Origin), rate).Samples.Span);
            words.AddRange(sample[i].Words!);
        }

        WavFile.Write(folder["hour/hour.wav"], new(samples.ToArray(), rate));
        AtomicFile.WriteText(folder["hour/hour.txt"], writer => writer.WriteLine(string.Join(' ', words)));
    }

    private static void Measure(string what, params string[] command)
    {
        string tool = typeof(Cli.Shell.Tool).Assembly.Location;
        using Process process = Process.Start("dotnet", [tool, .. command, "--threads", "1", "--quiet"]);
        (TimeSpan cpu, long peak) = (default, 0);

        // The system forgets both figures when the process ends, so they are read while it runs.
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                (cpu, peak) = (process.TotalProcessorTime, Math.Max(peak, process.PeakWorkingSet64));
            }
            catch (Exception failure) when (failure is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It ended since the wait did.
            }
        }

        Console.WriteLine(
            $"{what,-28}{cpu.TotalSeconds,8:F1} CPU s{peak / 1e6,8:F0} MB{(process.ExitCode == 0 ? "" : "  FAILED")}");
    }
}
