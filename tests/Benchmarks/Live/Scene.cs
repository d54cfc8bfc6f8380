using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Benchmarks.Live;

/// <summary>Digit strings joined by pauses, with where each lies.</summary>
internal sealed record Scene(float[] Samples, IReadOnlyList<Scene.Place> Places)
{
    public const int Rate = 8000;

    /// <summary>The silence that each string has at both ends.</summary>
    public const int Margin = Rate * 3 / 10;

    /// <summary>The level of the speech in the digit strings.</summary>
    public static double SpeechLevel { get; } = Levels.Amplitude(-30);

    public static CorpusStore Store { get; } = CorpusStore.Standard(null, NullLogger.Instance, CancellationToken.None);

    public static SpeechSet Set(string corpus, string name) =>
        BenchmarkCorpus.Open(corpus, Store, seed: 1).Find(name)!;

    /// <summary>The noises of the benchmark's dev sets or of its test sets.</summary>
    public static Noise[] Noises(string part) =>
    [
        .. BenchmarkCorpus.NoiseNames.Take(part == "dev" ? 4 : 8).Select((name, i) => BenchmarkCorpus.Recording(name, Store) with
        {
            Part = part == "dev" ? NoisePart.FirstHalf : i < 4 ? NoisePart.SecondHalf : NoisePart.Whole,
        }),
    ];

    /// <summary>LibriSpeech's readers for development or test, whom the task "read" does not train on.</summary>
    public static Corpus Readers(string part) => part == "dev"
        ? new LibriSpeech(Store.Get(CorpusSource.DevClean)[0]).Readers(..8)
        : new LibriSpeech(Store.Get(CorpusSource.TestClean)[0]).Readers(Babble.Talkers..);

    public static ReadOnlyMemory<float> AudioOf(Utterance utterance)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        return audio.ReadToEnd().Samples;
    }

    public static double NoiseLevel(double snr) => SpeechLevel * Levels.Amplitude(-snr);

    public static string Describe(ErrorCounts counts) =>
        $"{counts.Wer:F2} (S {counts.Substitutions} D {counts.Deletions} I {counts.Insertions} of {counts.Words})";

    /// <summary>Pauses of 0.8 to 2 seconds, margins included; or, without pauses, no gap at all between strings.</summary>
    public static Scene Join(IEnumerable<Utterance> strings, SeededRandom random, bool pauses = true) =>
        pauses ? Join(strings, () => random.Uniform(0.2, 1.4)) : Join(strings, () => 0, trimmed: Margin);

    /// <summary>Each string is followed by a gap of some seconds, and loses so many samples at each end.</summary>
    public static Scene Join(IEnumerable<Utterance> strings, Func<double> gap, double leadSeconds = 0, int trimmed = 0)
    {
        List<float> samples = [.. new float[(int)(Rate * leadSeconds)]];
        List<Place> places = [];
        foreach (Utterance each in strings)
        {
            int start = samples.Count;
            samples.AddRange(AudioOf(each).Span[trimmed..^trimmed]);
            places.Add(new(each, start, samples.Count));
            samples.AddRange(new float[(int)(Rate * gap())]);
        }

        return new([.. samples], places);
    }

    /// <summary>Adds a noise to the samples.</summary>
    public Scene In(Noise noise, double snr, SeededRandom random)
    {
        noise.AddTo(Samples, Rate, NoiseLevel(snr), random);
        return this;
    }

    /// <summary>The errors when each string is cut out as a file, with its speaker named.</summary>
    public ErrorCounts AsFiles(SpeechRecognizer recognizer)
    {
        Corpus cut = new("cut", Places.Select(place =>
            new Utterance(place.Said.Id, new Waveform(Samples.AsMemory(place.Start..place.End), Rate))
            {
                Speaker = place.Said.Speaker,
                Words = place.Said.Words,
            }));
        return SpeechScorer.Score(cut, recognizer.Recognize(cut));
    }

    /// <summary>Every word is charged to the nearest string, so one that is heard in a pause counts as an insertion.</summary>
    public ErrorCounts Score(IEnumerable<RecognizedWord> words, double startSeconds = 0)
    {
        ILookup<Place, string> heard = words.ToLookup(word => PlaceOf(word, startSeconds), word => word.Text);
        return ErrorCounts.Sum(Places.Select(place => WordAligner.Align(place.Said.Words!, [.. heard[place]]).Counts));
    }

    public Place PlaceOf(RecognizedWord word, double startSeconds = 0)
    {
        double middle = ((word.Start + word.Duration / 2).TotalSeconds - startSeconds) * Rate;
        return Places.MinBy(place => Math.Max(place.Start - middle, middle - place.End))!;
    }

    /// <summary>A string, and its samples in the scene.</summary>
    internal sealed record Place(Utterance Said, int Start, int End);
}
