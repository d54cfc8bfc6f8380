using AsrEngine.Benchmarks.Live;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>
/// Confidences on Speech Commands, under a grammar of one word. The test has the eight commands, and the test set's other words.
/// Development has no other words, so each half of the commands takes its turn as the grammar.
/// </summary>
internal sealed class RejectionBenchmark : VoiceBenchmark
{
    private const double Kept = 0.9, Snr = 10, Advised = 0.5;

    private static readonly string[][] Halves = [["down", "go", "left", "stop"], ["no", "right", "up", "yes"]];

    public override string Name => "rejection";

    protected override string[] OwnOptions => ["--limit CLIPS", "--plot SVG"];

    protected override string Purpose => "other words accepted when 90% of the commands are kept, and a reliability plot.";

    protected override void Run(SpeechModel model, RecognizerOptions options)
    {
        Corpus commands = Scene.Set("commands", $"{Part}-clean").Corpus;
        string[][] grammars = Part == "dev" ? Halves : [[.. Halves.SelectMany(half => half)]];
        Utterance[] clips = [.. Some(commands), .. Part == "dev" ? [] : Some(OtherWords())];
        SpeechRecognizer recognizer = new(model, options with { Confidences = true, Grammar = SpeechGrammar.OneOf(Halves[0]) });
        Reliability reliability = new();
        foreach (bool isNoisy in (bool[])[false, true])
        {
            Corpus heard = new("clips", clips);
            heard = isNoisy ? new Mixer(heard, Condition.Combinations(Scene.Noises(Part), [Snr]), seed: 1).Mixed : heard;
            Outcome[] outcomes =
            [
                .. from words in grammars
                   from pair in heard.Zip(recognizer.WithGrammar(SpeechGrammar.OneOf(words)).Recognize(heard))
                   let said = pair.First.Words![0]
                   select new Outcome(said, words.Contains(said), pair.Second.Text == said, pair.Second.Confidence ?? 0),
            ];
            string name = isNoisy ? $"ambient noises at {Snr} dB" : "clean";
            Report(name, outcomes);
            reliability.Add(name, [.. outcomes.Select(each => (each.Confidence, each.IsRight))]);
        }

        reliability.Save(Text("--plot"));
    }

    private static IEnumerable<Utterance> OtherWords() =>
        from folder in (string[])["_unknown_", "off", "on"]
        from path in Directory.GetFiles(CorpusPath("speech_commands_test", folder), "*.wav").Order(StringComparer.Ordinal)
        select Recording(path) with { Id = $"{folder}-{Path.GetFileName(path)}", Words = [folder] };

    private static void Report(string name, Outcome[] outcomes)
    {
        static string Share(Outcome[] some, double threshold) =>
            $"{100.0 * some.Count(each => each.Confidence >= threshold) / some.Length:F1}% of {some.Length}";

        Outcome[] commands = [.. outcomes.Where(each => each.IsCommand).OrderBy(each => each.Confidence)];
        Outcome[] others = Array.FindAll(outcomes, each => !each.IsCommand);
        Outcome[] unknown = Array.FindAll(others, each => each.Said == "_unknown_");
        foreach (double threshold in (double[])[commands[(int)((1 - Kept) * commands.Length)].Confidence, Advised])
        {
            Console.WriteLine(
                $"{name}, threshold {threshold:F3}: kept {Share(commands, threshold)} commands; "
                + $"accepted {Share(others, threshold)} other words"
                + (unknown.Length > 0 ? $" (less \"on\" and \"off\": {Share(unknown, threshold)})" : ""));
        }
    }

    // One at a time, as commands come, so that no method pools a speaker.
    private IEnumerable<Utterance> Some(IEnumerable<Utterance> clips) => new SeededRandom(1).Shuffled(clips)
        .Take((int)(Number("--limit") ?? int.MaxValue)).Select(clip => clip with { Speaker = null });

    private sealed record Outcome(string Said, bool IsCommand, bool IsRight, double Confidence);
}
