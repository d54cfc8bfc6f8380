using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Benchmarks.Live;

/// <summary>
/// A model of five digits hears single words. The threshold is set where 5% are rejected.
/// </summary>
internal sealed class RejectionBenchmark : Benchmark
{
    private const double FalseRejects = 0.05, Snr = 10;

    private static readonly string[] Known = ["zero", "two", "four", "six", "eight"];

    public override string Name => "rejection";

    public override string Usage =>
        "dev|test [CHAIN]: false accepts of the other five digits and of AN4 speech, at 5% false rejects.";

    public override void Run(string[] args)
    {
        Corpus training = new("five digits", SingleWords("train").Where(IsKnown).Where((_, i) => i % 4 == 0));
        SpeechRecognizer recognizer = new(
            SpeechTrainer.Train(training, new() { Method = args.ElementAtOrDefault(1), Threads = 1 }),
            new() { Grammar = SpeechGrammar.OneOf(Known), Confidences = true, Threads = 1 });
        Corpus words = new("words", SingleWords(args[0])), sentences = Scene.Set("an4", $"{args[0]}-clean").Corpus;
        Condition[] noisy = Condition.Combinations(Scene.Noises(args[0]), [Snr]);
        Console.WriteLine($"Trained on {training.Count} words.");
        Report("clean", recognizer, words, sentences);
        Report("10 dB", recognizer, new Mixer(words, noisy, 1).Mixed, new Mixer(sentences, noisy, 1).Mixed);
    }

    private static bool IsKnown(Utterance utterance) => Known.Contains(utterance.Words![0]);

    private static void Report(string name, SpeechRecognizer recognizer, Corpus words, Corpus sentences)
    {
        // One at a time, as commands come, so that no method pools a speaker.
        double[] Confidences(IEnumerable<Utterance> heard) =>
        [
            .. recognizer.Recognize(new Corpus(name, heard.Select(utterance => utterance with { Speaker = null })))
                .Select(result => result.Confidence ?? 0).Order(),
        ];
        static double Accepted(double[] confidences, double threshold) =>
            confidences.Count(confidence => confidence >= threshold) / (double)confidences.Length;

        double[] known = Confidences(words.Where(IsKnown)), others = Confidences(words.Where(word => !IsKnown(word)));
        double[] speech = Confidences(sentences);
        foreach (double threshold in (double[])[known[(int)(known.Length * FalseRejects)], 0.5])
        {
            Console.WriteLine(
                $"{name}, threshold {threshold:F3}: rejected {1 - Accepted(known, threshold):P1} of {known.Length}; accepted "
                + $"{Accepted(others, threshold):P1} of {others.Length} other digits, "
                + $"{Accepted(speech, threshold):P1} of {speech.Length} AN4 sentences");
        }
    }

    /// <summary>The recordings that a part's strings were joined from, each between the quiet ends of its string.</summary>
    private static IEnumerable<Utterance> SingleWords(string part)
    {
        SpeechSet set = Scene.Set("digits", $"{part}-clean");
        ILookup<string, Join> joins = set.Joins!().ToLookup(join => join.Id);
        foreach (Utterance whole in set.Corpus)
        {
            float[] samples = Scene.AudioOf(whole).ToArray();
            foreach (var (i, join) in joins[whole.Id].Index())
            {
                ReadOnlySpan<float> word = samples.AsSpan((int)(join.Start * Scene.Rate), (int)(join.Duration * Scene.Rate));
                float[] padded = [.. samples[..Scene.Margin], .. word, .. samples[^Scene.Margin..]];
                yield return new($"{whole.Id}-{i}", new Waveform(padded, Scene.Rate))
                {
                    Speaker = whole.Speaker,
                    Words = [join.Word],
                };
            }
        }
    }
}
