using System.Text.Json.Nodes;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>
/// The spoken orders of Picovoice's speech-to-intent benchmark, from the folder "coffee" among the corpora. An order is right
/// if its slots equal the label's. Each is heard once in a condition, with the SNRs spread evenly.
/// </summary>
internal sealed class CoffeeBenchmark : VoiceBenchmark
{
    private const int PublishedBlock = 2048;

    private static readonly double?[] KitchenSnrs = [6, 9, 12];
    private static readonly double[] PublishedSnrs = [6, 9, 12, 15, 18, 21, 24];

    public override string Name => "coffee";

    protected override string[] OwnOptions =>
        ["--conditions clean,kitchen,published", "--limit ORDERS", "--grammar FILE", "--verify MODE", "--errors FILE"];

    protected override string Purpose => "the share of spoken orders whose slots are wrong.";

    protected override void Run(SpeechModel model, RecognizerOptions options)
    {
        string grammar = Text("--grammar") ?? Path.Combine(Outside.Repository, "tests", "Samples", "Kiosk", "order.gram");
        SpeechRecognizer recognizer = new(model, options with
        {
            Grammar = SpeechGrammar.Load(grammar),
            Verification = Enum.Parse<VerificationMode>(Text("--verify") ?? "auto", ignoreCase: true),
        });
        JsonNode labels = JsonNode.Parse(File.ReadAllText(CorpusPath("coffee", "label", "label.json")))!;
        Utterance[] orders = [.. FilesOfPart(CorpusPath("coffee", "speech", "clean")).Select(Recording)];
        using StreamWriter errors = Text("--errors") is { } path ? new(path) : StreamWriter.Null;
        foreach (string condition in (Text("--conditions") ?? "clean,kitchen,published").Split(','))
        {
            Noise kitchen = Noise.Recorded(CorpusPath("coffee", "noise", "kitchen.wav"));
            Waveform kitchenAudio = AudioFile.Read(kitchen.Files[0]);
            Condition[] noisy = Condition.Combinations([kitchen], KitchenSnrs);
            double seconds = 0, cpu = 0;
            int wrong = 0;
            foreach ((int i, Utterance order) in orders.Index())
            {
                SeededRandom random = new(1, condition, order.Id);
                Waveform audio = condition switch
                {
                    "clean" => order.ReadAudio(),
                    "kitchen" => noisy[i % noisy.Length].Apply(order.ReadAudio(), random),
                    "published" =>
                        MixAsPublished(order.ReadAudio(), kitchenAudio, PublishedSnrs[i % PublishedSnrs.Length], random),
                    _ => throw new ArgumentException($"There is no condition '{condition}'."),
                };
                Recognition result = null!;
                cpu += CpuSeconds(() => result = recognizer.Recognize(audio));
                seconds += audio.Seconds;
                JsonObject label = labels[order.Id]!["slots"]!.AsObject();
                if (!IsRight(result.Slots, label, forgivesExtra: condition == "published"))
                {
                    wrong++;
                    string wanted = string.Join(", ", label.Select(slot => slot.Value));
                    errors.WriteLine($"{condition}\t{order.Id}\t{result.Text}\t{wanted}");
                }
            }

            Console.WriteLine(
                $"{condition}: {100.0 * wrong / orders.Length:F1}% wrong ({wrong} of {orders.Length}); "
                + $"{cpu / seconds:F3} CPU s per second");
        }
    }

    private static bool IsRight(IReadOnlyDictionary<string, string> slots, JsonObject label, bool forgivesExtra) =>
        (forgivesExtra || slots.Count == label.Count)
        && label.All(slot => slots.GetValueOrDefault(slot.Key) == slot.Value!.GetValue<string>().Trim());

    /// <summary>Picovoice's SNR is the ratio of the loudest block of the speech to that of the stretch of noise.</summary>
    private static Waveform MixAsPublished(Waveform speech, Waveform noise, double snr, SeededRandom random)
    {
        static double Loudest(float[] samples) =>
            samples.Chunk(PublishedBlock).Where(block => block.Length == PublishedBlock).Max(block => Levels.Rms(block));

        float[] mixed = speech.Samples.ToArray();
        ReadOnlyMemory<float> whole = Resampler.Convert(noise, speech.Rate).Samples;
        float[] stretch = whole.Slice(random.Below(whole.Length - mixed.Length), mixed.Length).ToArray();
        Levels.Add(mixed, stretch, Loudest(mixed) / Loudest(stretch) * Levels.Amplitude(-snr));
        Levels.Quantize(mixed);
        return new(mixed, speech.Rate);
    }
}
