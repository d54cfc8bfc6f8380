using AsrEngine.Benchmarks.Live;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>
/// The six phrases of Picovoice's wake-word benchmark, from the folder "wake" among the corpora, in the ambient noises at 10 dB.
/// Each phrase's threshold is the lowest that gives no false alarm in read speech in the same noises.
/// </summary>
/// <remarks>With --scores, each recording's scores go to a file at once, and a later run with that file skips it.</remarks>
internal sealed class WakeBenchmark : VoiceBenchmark
{
    private const double Snr = 10, PaddingSeconds = 0.5;

    private static readonly string[] Phrases = ["alexa", "computer", "jarvis", "smart mirror", "snowboy", "view glass"];

    // Dictionaries have its parts, but not the whole.
    private static readonly Keyword[] Keywords =
        [.. Phrases.Select(phrase => new Keyword(phrase.Replace("snowboy", "snow boy", StringComparison.Ordinal)))];

    public override string Name => "wake";

    protected override string[] OwnOptions => ["--limit RECORDINGS", "--hours OF_OTHER_SPEECH", "--scores FILE"];

    protected override string Purpose => "the share of wake words missed, with no false alarm in 2.5 hours of other speech.";

    protected override void Run(SpeechModel model, RecognizerOptions options)
    {
        KeywordSpotter spotter = new(model, Keywords, options);
        Condition[] conditions = Condition.Combinations(Scene.Noises(Part), [Snr]);
        string? path = Text("--scores");
        Dictionary<string, double[]> known = (File.Exists(path) ? File.ReadAllLines(path) : [])
            .Select(line => line.Split('\t'))
            .Where(row => row.Length == Phrases.Length + 2)
            .ToDictionary(row => row[0], row => Array.ConvertAll(row[1..], text => TextFile.Number(text)!.Value));
        using StreamWriter log = path is null ? StreamWriter.Null : new(path, append: true) { AutoFlush = true };

        // The highest score of each phrase, and then the seconds. Null for a damaged file, of which the corpus has a few.
        double[]? Scores(Utterance recording, int number, double padding)
        {
            if (!known.TryGetValue(recording.Id, out double[]? row) && Read(recording, padding) is { } clean)
            {
                Waveform noisy = conditions[number % conditions.Length].Apply(clean, new(1, recording.Id));
                SpottingSession session = spotter.Listen(noisy.Rate);
                session.Push(noisy.Samples.Span);
                session.End();
                row = [.. session.Detectors.Select(detector => detector.Best.Score), noisy.Seconds];
                log.WriteLine($"{recording.Id}\t{string.Join('\t', row)}");
            }

            return row;
        }

        List<double[]> others = [];
        foreach ((int i, Utterance speech) in OtherSpeech().Index())
        {
            if (others.Sum(row => row[^1]) < 3600 * (Number("--hours") ?? 2.5))
            {
                others.Add(Scores(speech, i, padding: 0)!);
            }
        }

        Report(others,
        [
            .. Phrases.Select((phrase, k) => FilesOfPart(CorpusPath("wake", phrase))
                .Select(file => Recording(file) with { Id = Path.GetRelativePath(CorpusPath(), file) })
                .Select((recording, i) => Scores(recording, i, PaddingSeconds))
                .OfType<double[]>().Select(row => row[k]).ToArray()),
        ]);
    }

    private static Waveform? Read(Utterance recording, double padding)
    {
        try
        {
            Waveform audio = recording.ReadAudio();
            float[] pause = new float[(int)(padding * audio.Rate)];
            return audio with { Samples = (float[])[.. pause, .. audio.Samples.Span, .. pause] };
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static void Report(List<double[]> others, double[][] said)
    {
        double hours = others.Sum(row => row[^1]) / 3600, usual = Keywords[0].Threshold;
        double Missed(int k, double threshold) => 100.0 * said[k].Count(score => score <= threshold) / said[k].Length;
        double Threshold(int k) => others.Max(row => row[k]);
        Console.WriteLine($"phrase, recordings, threshold, % missed; at {usual}: % missed, false alarms an hour");
        foreach ((int k, string phrase) in Phrases.Index())
        {
            Console.WriteLine($"{phrase,-13} {said[k].Length,4} {Threshold(k):F6} {Missed(k, Threshold(k)),5:F1}; "
                + $"{Missed(k, usual),5:F1} {others.Count(row => row[k] > usual) / hours,6:F1}");
        }

        double mean = Enumerable.Range(0, Phrases.Length).Average(k => Missed(k, Threshold(k)));
        Console.WriteLine($"Missed {mean:F1}% on average, with no false alarm in {hours:F2} hours.");
    }

    private IEnumerable<Utterance> OtherSpeech() => new SeededRandom(1).Shuffled(Scene.Readers(Part)).Where(sentence =>
        !Keywords.Any(keyword =>
            $" {string.Join(' ', sentence.Words!)} ".Contains($" {keyword.Phrase} ", StringComparison.OrdinalIgnoreCase)));
}
