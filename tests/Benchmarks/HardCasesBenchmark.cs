using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks;

/// <summary>
/// Accuracy where the digits benchmark is kinder than life: a new speaker, no silence at the ends, a handful of examples.
/// </summary>
internal sealed class HardCasesBenchmark : Benchmark
{
    private const double EndSilenceSeconds = 0.3;

    private static readonly string[] Digits = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

    public override string Name => "hard-cases";

    public override string Usage =>
        "speakers|trimmed|examples SETS FSDD_RECORDINGS CHAIN... - WER on test-clean, and on A and B at 10 dB";

    public override void Run(string[] args)
    {
        Corpus training = CorpusReader.Read(Path.Combine(args[1], "train-clean"));
        Corpus[] tests = [.. ((string[])["test-clean", "test-A-*-10", "test-B-*-10"])
            .SelectMany(pattern => Directory.GetDirectories(args[1], pattern).Order(StringComparer.Ordinal))
            .Select(set => CorpusReader.Read(set))];
        string[] speakers = [.. training.Select(utterance => utterance.Speaker).Distinct()];
        foreach (string chain in args[3..])
        {
            ErrorCounts[] Errors(IEnumerable<Utterance> speech, Func<Corpus, IEnumerable<Utterance>> choose)
            {
                SpeechRecognizer recognizer = new(SpeechTrainer.Train(new("training", speech), new() { Method = chain }));
                return Array.ConvertAll(tests, set => Score(recognizer, new(set.Name, choose(set))));
            }

            IEnumerable<Utterance> Of(string speaker, Corpus set) => set.Where(each => each.Speaker == speaker);
            if (args[0] == "speakers")
            {
                Print(chain, "each speaker left out", speakers.Select(
                    one => Errors(training.Except(Of(one, training)), set => Of(one, set))));
            }
            else if (args[0] == "trimmed")
            {
                Print(chain, "ends cut off", [Errors(training, set => set.Select(Trimmed))]);
            }
            else
            {
                foreach (int count in (int[])[3, 10, 30])
                {
                    Print(chain, $"{count} examples", speakers.Select(
                        one => Errors(Examples(args[2], one, count), set => Of(one, set))));
                }
            }
        }
    }

    private static ErrorCounts Score(SpeechRecognizer recognizer, Corpus set) => ErrorCounts.Sum(
        recognizer.Recognize(set).Zip(set, (heard, said) =>
            WordAligner.Align(said.Words, [.. heard.Words.Select(word => word.Text)]).Counts));

    private static void Print(string chain, string condition, IEnumerable<ErrorCounts[]> runs)
    {
        ErrorCounts[][] all = [.. runs];
        Console.WriteLine(
            $"{chain}, {condition}: clean {ErrorCounts.Sum(all.Select(run => run[0])).Wer:F1}, "
            + $"A+B at 10 dB {ErrorCounts.Sum(all.SelectMany(run => run[1..])).Wer:F1}");
    }

    private static Utterance Trimmed(Utterance utterance)
    {
        Waveform audio = AudioFile.Read(utterance.Source.Origin);
        int cut = (int)(EndSilenceSeconds * audio.Rate);
        return new(utterance.Id, audio with { Samples = audio.Samples[cut..^cut] })
        {
            Speaker = utterance.Speaker,
            Words = utterance.Words,
        };
    }

    // One speaker's isolated words from the training takes, as recorded: trimmed to the word, at whatever level.
    private static IEnumerable<Utterance> Examples(string recordings, string speaker, int count) =>
        from digit in Enumerable.Range(0, Digits.Length)
        from take in Enumerable.Range(15, count)
        let id = $"{digit}_{speaker}_{take}"
        select new Utterance(id, AudioFile.Read(Path.Combine(recordings, $"{id}.wav")))
        {
            Speaker = speaker,
            Words = [Digits[digit]],
        };
}
