using AsrEngine.Data.Corpora;

namespace AsrEngine.Benchmarks;

internal sealed class PartialEvidenceBenchmark : Benchmark
{
    private const int Repeats = 3;

    public override string Name => "missing-data";

    public override string Usage =>
        "LOG_MEL_MODEL PLAIN_MODEL DATA - each form's decoding time, features included, over that of plain decoding";

    public override void Run(string[] args)
    {
        SpeechModel logMel = SpeechModel.Load(args[0]), plain = SpeechModel.Load(args[1]);
        Corpus corpus = CorpusReader.Read(args[2]);
        (string Name, SpeechRecognizer Recognizer)[] systems =
        [
            ("plain, on the same model", new(logMel, new() { Method = "raw", Threads = 1 })),
            ("plain, on the plain model", new(plain, new() { Threads = 1 })),
            .. "hard bounded soft soft-data".Split(' ')
                .Select(
                    form => (form, new SpeechRecognizer(logMel, new() { Method = $"missing-data:form={form}", Threads = 1 }))),
        ];

        // The systems take turns, so that a busy spell of the machine falls on all of them.
        double[][] rounds =
        [
            .. Enumerable.Range(0, Repeats)
                .Select(_ => Array.ConvertAll(systems, system => CpuSeconds(() => system.Recognizer.Recognize(corpus)))),
        ];
        double[] best = [.. systems.Select((_, i) => rounds.Min(round => round[i]))];
        foreach (var ((name, _), seconds) in systems.Zip(best))
        {
            Console.WriteLine(
                $"{name,-26} {seconds,6:F2} s {seconds / best[0],5:F1} x same model {seconds / best[1],5:F1} x plain model");
        }
    }
}
