using AsrEngine.Data;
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
        Scene[] scenes = Array.ConvertAll(noises, noise =>
        {
            SeededRandom random = new(1, noise.Name);
            return Scene.Join(strings, random).In(noise, Snr, random);
        });
        ErrorCounts files = ErrorCounts.Sum(OnAllCores(scenes, scene => scene.AsFiles(recognizer)));
        List<(Recognition Result, int At)>[] finals = [];
        double cpu = CpuSeconds(() => finals = OnAllCores(scenes, scene => Listen(recognizer, scene.Samples)));
        double hours = scenes.Sum(scene => (double)scene.Samples.Length) / Scene.Rate / 3600;
        ErrorCounts live = ErrorCounts.Sum(
            scenes.Zip(finals, (scene, heard) => scene.Score(heard.SelectMany(final => final.Result.Words))));
        double[] delays = [.. scenes.Zip(finals, Delays).SelectMany(each => each).Order()];
        Console.WriteLine(
            $"{name}: {Scene.Describe(files)}, {Scene.Describe(live)}; "
            + $"{delays[delays.Length / 2]:F2} s, {delays[delays.Length * 95 / 100]:F2} s, "
            + $"{delays.Count(delay => delay <= Promised) / (double)delays.Length:P1}; {cpu / hours:F0} s per hour");
        string[] alone = OnAllCores(noises, noise => $"{noise.Name} {FalseWords(recognizer, noise)}");
        Console.WriteLine($"  words in a minute of noise: {string.Join(", ", alone)}");
    }

    private static TResult[] OnAllCores<T, TResult>(T[] items, Func<T, TResult> job) =>
        Workers.Map(items, Environment.ProcessorCount, job);

    private static int FalseWords(SpeechRecognizer recognizer, Noise noise)
    {
        float[] samples = new float[NoiseSeconds * Scene.Rate];
        noise.AddTo(samples, Scene.Rate, Scene.NoiseLevel(Snr), new(1, noise.Name));
        return Listen(recognizer, samples).Sum(final => final.Result.Words.Count);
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
