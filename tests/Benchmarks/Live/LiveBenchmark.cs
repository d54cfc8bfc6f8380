using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks.Live;

internal sealed class LiveBenchmark : Benchmark
{
    private const int Chunk = Scene.Rate / 100, NoiseSeconds = 60;
    private const double Snr = 10, Promised = 0.5;

    public override string Name => "live";

    public override string Usage =>
        "dev|test MODEL[,CHAIN]...: digit strings joined by pauses at 10 dB, live and as whole files; then the noises alone.";

    public override void Run(string[] args)
    {
        Corpus strings = Scene.Set("digits", $"{args[0]}-clean").Corpus;
        Noise[] noises = Scene.Noises(args[0]);
        Console.WriteLine("system: file WER, live WER; delay median, 95th percentile, share within 0.5 s; false words; CPU");
        foreach (string[] system in args[1..].Select(arg => arg.Split(',', 2)))
        {
            SpeechRecognizer recognizer =
                new(SpeechModel.Load(system[0]), new() { Method = system.ElementAtOrDefault(1), Threads = 1 });
            Measure(string.Join(',', system), recognizer, strings, noises);
        }
    }

    private static void Measure(string name, SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        (ErrorCounts files, ErrorCounts live, double cpu, double seconds) = (default, default, 0, 0);
        List<double> delays = [];
        List<string> alone = [];
        foreach (var (index, noise) in noises.Index())
        {
            // Each noise hears every other string.
            SeededRandom random = new(1, noise.Name);
            Scene scene = Scene.Join(strings.Where((_, i) => i % 2 == index % 2), random);
            noise.AddTo(scene.Samples, Scene.Rate, Scene.SpeechLevel * Levels.Amplitude(-Snr), random);
            Corpus cut = new(name, scene.Places.Select(place =>
                new Utterance(place.Said.Id, new Waveform(scene.Samples.AsMemory(place.Start..place.End), Scene.Rate))
                {
                    Speaker = place.Said.Speaker,
                    Words = place.Said.Words,
                }));
            files += SpeechScorer.Score(cut, recognizer.Recognize(cut));

            List<(Recognition Result, int At)> finals = [];
            cpu += CpuSeconds(() => finals = Listen(recognizer, scene.Samples));
            seconds += (double)scene.Samples.Length / Scene.Rate;
            live += scene.Score(finals.SelectMany(final => final.Result.Words));
            delays.AddRange(Delays(scene, finals));

            float[] quiet = new float[NoiseSeconds * Scene.Rate];
            noise.AddTo(quiet, Scene.Rate, Scene.SpeechLevel * Levels.Amplitude(-Snr), random);
            Recognition[] heard = [.. Listen(recognizer, quiet).Select(final => final.Result)];
            alone.Add($"{noise.Name} {heard.Sum(result => result.Words.Count)}");
        }

        delays.Sort();
        Console.WriteLine(
            $"{name}: {files.Wer:F1}, {live.Wer:F1} (S {live.Substitutions} D {live.Deletions} I {live.Insertions}); "
            + $"{delays[delays.Count / 2]:F2} s, {delays[delays.Count * 95 / 100]:F2} s, "
            + $"{delays.Count(delay => delay <= Promised) / (double)delays.Count:P1}; {cpu / seconds * 3600:F0} s per hour");
        Console.WriteLine($"  words in a minute of noise: {string.Join(", ", alone)}");
    }

    private static List<(Recognition Result, int At)> Listen(SpeechRecognizer recognizer, float[] samples)
    {
        LiveSession session = recognizer.Listen(Scene.Rate, new() { PartialResults = false });
        List<(Recognition, int)> finals = [];
        for (int first = 0; first < samples.Length; first += Chunk)
        {
            int end = Math.Min(first + Chunk, samples.Length);
            finals.AddRange(session.Push(samples.AsSpan(first..end)).Select(result => (result, end)));
        }

        return [.. finals, .. session.End().Select(result => (result, samples.Length))];
    }

    // From the end of a string's last recording to the last result with a word that starts in the string.
    private static IEnumerable<double> Delays(Scene scene, List<(Recognition Result, int At)> finals) => finals
        .SelectMany(final => final.Result.Words, (final, word) => (final.At, word.Start, Place: scene.PlaceOf(word)))
        .Where(word => word.Start.TotalSeconds * Scene.Rate < word.Place.End - Scene.Margin)
        .GroupBy(
            word => word.Place, (place, words) => (words.Max(word => word.At) - place.End + Scene.Margin) / (double)Scene.Rate);
}
