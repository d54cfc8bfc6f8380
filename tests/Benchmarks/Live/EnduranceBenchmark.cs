using System.Globalization;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks.Live;

/// <summary>
/// One session hears scenes of a minute or so, end to end, in rain. Each hour has two minutes of dictation, a trouble,
/// a minute of dictation that is scored apart, and then one string a minute.
/// </summary>
internal sealed class EnduranceBenchmark : Benchmark
{
    private const int StringsPerScene = 20;
    private const double UsualSnr = 25, Step = 20, ClippingGain = 100;

    private static readonly Trouble[] Troubles =
    [
        new("noise 20 dB louder", Minutes: 2) { Snr = UsualSnr - Step },
        new("clipping", Minutes: 2) { Gain = ClippingGain },
        new("muted", Minutes: 2) { Gain = 0 },
        new("no pause", Minutes: 10) { HasPauses = false },
    ];

    private readonly SeededRandom _random = new(1, "endurance");
    private readonly Dictionary<string, ErrorCounts> _errors = [];
    private readonly List<RecognizedWord> _heard = [];
    private (Scene Scene, double Start, string Name)? _last;
    private Utterance[] _strings = [];
    private Noise? _noise;
    private int _next;
    private long _samples;

    public override string Name => "endurance";

    public override string Usage =>
        "MODEL HOURS: one live session through a step in the noise, clipping, muting and endless speech.";

    private double Hours => _samples / (3600.0 * Scene.Rate);

    public override void Run(string[] args)
    {
        (_strings, _noise) =
            ([.. Scene.Set("digits", "test-clean").Corpus], Scene.Noises("test").First(noise => noise.Name == "rain"));
        LiveSession session = new SpeechRecognizer(SpeechModel.Load(args[0])).Listen(Scene.Rate);
        int hours = int.Parse(args[1], CultureInfo.InvariantCulture);
        for (int hour = 1; hour <= hours; hour++)
        {
            Trouble trouble = Troubles[(hour - 1) % Troubles.Length], none = new("undisturbed", 0);
            long most = 0;
            void PlayUntil(double end, Trouble kind, string? name = null)
            {
                do
                {
                    Play(session, kind, name ?? kind.Name);
                    most = Math.Max(most, GC.GetTotalMemory(forceFullCollection: true));
                }
                while (Hours < end);
            }

            PlayUntil(Hours + 2 / 60.0, none);
            PlayUntil(Hours + trouble.Minutes / 60.0, trouble);
            PlayUntil(Hours, none, $"the minute after: {trouble.Name}");
            PlayUntil(hour, new("waiting", 0) { HasLongPause = true });
            Console.WriteLine($"hour {hour} ({trouble.Name}): at most {most / 1e6:F1} MB in use");
        }

        foreach (var (name, errors) in _errors)
        {
            Console.WriteLine($"{name}: WER {errors.Wer:F1} on {errors.Words} words, {errors.Insertions} inserted");
        }
    }

    private void Play(LiveSession session, Trouble trouble, string name)
    {
        Utterance[] strings =
            [.. Enumerable.Range(0, trouble.HasLongPause ? 1 : StringsPerScene).Select(_ => _strings[_next++ % _strings.Length])];
        Scene scene = Scene.Join(strings, _random, trouble.HasPauses);
        scene = trouble.HasLongPause ? scene with { Samples = [.. scene.Samples, .. new float[60 * Scene.Rate]] } : scene;
        _noise!.AddTo(scene.Samples, Scene.Rate, Scene.SpeechLevel * Levels.Amplitude(-trouble.Snr), _random);
        float[] samples = Array.ConvertAll(scene.Samples, sample => (float)Math.Clamp(sample * trouble.Gain, -1, 1));
        RecognizedWord[] words = [.. session.Push(samples).Where(result => result.IsFinal).SelectMany(result => result.Words)];

        // A scene's last words may come out during the next one, so each is scored once the next has been heard.
        _heard.AddRange(words);
        double start = (double)_samples / Scene.Rate;
        if (_last is var (before, beforeStart, beforeName))
        {
            bool IsEarlier(RecognizedWord word) => (word.Start + word.Duration / 2).TotalSeconds < start;
            _errors[beforeName] = _errors.GetValueOrDefault(beforeName) + before.Score(_heard.Where(IsEarlier), beforeStart);
            _heard.RemoveAll(IsEarlier);
        }

        _last = (scene with { Samples = [] }, start, name);
        _samples += samples.Length;
    }

    private sealed record Trouble(string Name, int Minutes)
    {
        public double Snr { get; init; } = UsualSnr;

        public double Gain { get; init; } = 1;

        public bool HasPauses { get; init; } = true;

        public bool HasLongPause { get; init; }
    }
}
