using AsrEngine.Benchmarks.Live;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>One live session waits for "computer" while people read aloud in noise, and gets its audio 20 ms at a time.</summary>
internal sealed class WaitingBenchmark : VoiceBenchmark
{
    private const int Rate = 16000, Chunk = Rate / 50, Sentences = 40, Reports = 8;

    public override string Name => "waiting";

    protected override string[] OwnOptions => ["--hours OF_AUDIO"];

    protected override string Purpose => "the share of a core, and the memory, that waiting for a wake word takes.";

    protected override void Run(SpeechModel model, RecognizerOptions options)
    {
        Corpus readers = new("readers", new SeededRandom(1).Shuffled(Scene.Readers(Part)).Take(Sentences));
        float[] loop =
        [
            .. new Mixer(readers, Condition.Combinations(Scene.Noises(Part), [10]), seed: 1).Mixed
                .SelectMany(sentence => Resampler.Convert(sentence.ReadAudio(), Rate).Samples.ToArray()),
        ];
        LiveSession session = new SpeechRecognizer(model, options with { Grammar = SpeechGrammar.OneOf("yes", "no") })
            .Listen(Rate, new() { WakeWords = [new("computer")] });
        double hours = (Number("--hours") ?? 8) / Reports;
        long chunks = 0, wakes = 0;
        for (int report = 1; report <= Reports; report++)
        {
            double cpu = CpuSeconds(() =>
            {
                for (; chunks < report * hours * 3600 * Rate / Chunk; chunks++)
                {
                    int first = (int)(chunks % (loop.Length / Chunk)) * Chunk;
                    wakes += session.Push(loop.AsSpan(first, Chunk)).Count(result => result.IsFinal);
                }
            });
            double megabytes = (GC.GetTotalMemory(forceFullCollection: true) - sizeof(float) * loop.Length) / 1e6;
            Console.WriteLine(
                $"{report * hours:F2} h: {cpu / (hours * 36):F2}% of a core, {megabytes:F1} MB, woken {wakes} times");
        }
    }
}
