using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks.Live;

/// <summary>Recordings that are not one sentence in one noise, each beside the same speech as ordinary files.</summary>
internal sealed class RecordingsBenchmark : Benchmark
{
    private const int Rate = Scene.Rate, StringsPerFile = 10;

    public override string Name => "recordings";

    public override string Usage =>
        "dev|test sparse|muted|changing|wordless|memory MODEL[,CHAIN]...: long files, muted samples and changes of noise.";

    public override void Run(string[] args)
    {
        Corpus strings = Scene.Set("digits", $"{args[0]}-clean").Corpus;
        Noise[] noises = Scene.Noises(args[0]);
        Action<SpeechRecognizer, Corpus, Noise[]> measure = args[1] switch
        {
            "sparse" => Sparse,
            "muted" => Muted,
            "changing" => Changing,
            "wordless" => Wordless,
            _ => Memory,
        };
        foreach (string[] system in args[2..].Select(arg => arg.Split(',', 2)))
        {
            Console.WriteLine(string.Join(',', system));
            SpeechRecognizer recognizer =
                new(SpeechModel.Load(system[0]), new() { Method = system.ElementAtOrDefault(1), Threads = 1 });
            Console.WriteLine($"  {CpuSeconds(() => measure(recognizer, strings, noises)):F0} CPU seconds");
        }
    }

    // Ten strings of one speaker, a minute apart, at 20 dB.
    private static void Sparse(SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        Utterance[][] speakers = [.. strings.GroupBy(each => each.Speaker).Select(own => own.Take(StringsPerFile).ToArray())];
        foreach (var (i, noise) in noises.Index())
        {
            SeededRandom random = new(1, noise.Name);
            Scene scene = Scene.Join(speakers[i % speakers.Length], () => 60, leadSeconds: 60).In(noise, snr: 20, random);
            Console.WriteLine(
                $"  {noise.Name}: {Scene.Describe(Whole(recognizer, scene))}, "
                + $"cut into files {Scene.Describe(scene.AsFiles(recognizer))}");
        }
    }

    private static void Muted(SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        Corpus noisy = new Mixer(strings, Condition.Combinations(noises, [10]), seed: 1).Mixed;
        float[] zeros = new float[Rate / 2], dither = new SeededRandom(1).WhiteNoise(Rate / 2, 0.5 / 32768);
        (string Name, Corpus Speech, Func<float[], float[], float[]> Change)[] cases =
        [
            ("at 10 dB", noisy, (samples, _) => samples),
            ("zeros round", noisy, (samples, _) => [.. zeros, .. samples, .. zeros]),
            ("zeros inside", noisy, (all, _) => [.. all[..(all.Length / 2)], .. zeros, .. all[(all.Length / 2)..]]),
            ("dither round", noisy, (samples, _) => [.. dither, .. samples, .. dither]),
            ("pauses gated to zero", noisy, (samples, clean) => Gated(samples, clean, gain: 0)),
            ("pauses gated by 30 dB", noisy, (samples, clean) => Gated(samples, clean, gain: 0.03f)),
            ("clean", strings, (samples, _) => samples),
            ("clean, pauses gated to zero", strings, (samples, clean) => Gated(samples, clean, gain: 0)),
        ];
        foreach (var (name, speech, change) in cases)
        {
            Corpus changed = new(name, speech.Zip(strings, (each, clean) => each with
            {
                Source = new AudioSource(name, new Waveform(change(Samples(each), Samples(clean)), Rate).Open),
            }));
            Console.WriteLine($"  {name}: {Scene.Describe(SpeechScorer.Score(changed, recognizer.Recognize(changed)))}");
        }
    }

    // Files of three parts, end to end: one quiet, and two in different noises at 10 dB.
    private static void Changing(SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        foreach (int stringsPerPart in (int[])[1, 3])
        {
            SeededRandom random = new(1);
            List<ErrorCounts> whole = [], cut = [];
            foreach (Utterance[] file in strings.Chunk(3 * stringsPerPart))
            {
                Scene scene = Scene.Join(file, () => 0);
                Noise?[] order = [.. random.Shuffled<Noise?>([null, .. random.Shuffled(noises).Take(2)])];
                foreach (var (part, noise) in scene.Places.Chunk(stringsPerPart).Zip(order))
                {
                    noise?.AddTo(scene.Samples.AsSpan(part[0].Start..part[^1].End), Rate, Scene.NoiseLevel(snr: 10), random);
                }

                whole.Add(Whole(recognizer, scene));
                cut.Add(scene.AsFiles(recognizer));
            }

            Console.WriteLine(
                $"  {stringsPerPart} in each noise: {Scene.Describe(ErrorCounts.Sum(whole))}, "
                + $"cut into files {Scene.Describe(ErrorCounts.Sum(cut))}");
        }
    }

    // Words in files that hold no speech, at three levels.
    private static void Wordless(SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        SeededRandom random = new(1);
        float[] Hiss(double seconds, double decibels) => random.WhiteNoise((int)(seconds * Rate), Levels.Amplitude(decibels));
        float[] Tone(double seconds, double decibels, params double[] hertz) =>
        [
            .. Hiss(seconds, decibels - 45).Select((floor, n) =>
                floor + (float)(Levels.Amplitude(decibels) * hertz.Sum(each => Math.Sin(Math.Tau * each * n / Rate)))),
        ];
        float[] Beep(double decibels, params double[] hertz) =>
            [.. Hiss(0.7, decibels - 45), .. Tone(0.3, decibels, hertz), .. Hiss(0.7, decibels - 45)];
        (string Name, Func<double, float[]> Make)[] sounds =
        [
            ("zeros", _ => new float[2 * Rate]),
            ("hiss", level => Hiss(2, level)),
            ("30 s of hiss", level => Hiss(30, level)),
            ("zeros, then hiss", level => [.. new float[Rate], .. Hiss(2, level - 20)]),
            ("hum", level => Tone(3, level, 100, 200, 300)),
            ("tone", level => Tone(2, level, 440)),
            ("low beep", level => Beep(level, 440)),
            ("high beep", level => Beep(level, 2000)),
            ("key tone", level => Beep(level, 770, 1336)),
            ("beep in zeros", level => [.. new float[Rate], .. Tone(0.2, level, 1000), .. new float[Rate]]),
        ];
        int Words(Func<double, float[]> make) =>
            ((double[])[-20, -35, -50]).Sum(level => recognizer.Recognize(make(level), Rate).Words.Count);
        Console.WriteLine($"  {string.Join(", ", sounds.Select(sound => $"{sound.Name} {Words(sound.Make)}"))}");
    }

    // The most that the heap holds while one scene plays over and over, as one file.
    private static void Memory(SpeechRecognizer recognizer, Corpus strings, Noise[] noises)
    {
        Scene scene = Scene.Join(strings.Take(StringsPerFile), () => 3).In(noises[0], snr: 20, new(1));
        foreach (int minutes in (int[])[2, 30])
        {
            using Repeating audio = new(scene.Samples, minutes * 60L * Rate);
            Corpus file = new("long", [new Utterance("long", new AudioSource("long", audio.Rewound))]);
            int words = 0;
            double cpu = CpuSeconds(() => words = recognizer.Recognize(file)[0].Words.Count);
            Console.WriteLine(
                $"  {minutes} minutes: {words} words, {audio.MostBytes / 1e6:F1} MB, {minutes * 60 / cpu:F0} times real time");
        }
    }

    private static float[] Samples(Utterance utterance) => Scene.AudioOf(utterance).ToArray();

    private static ErrorCounts Whole(SpeechRecognizer recognizer, Scene scene) =>
        scene.Score(recognizer.Recognize(scene.Samples, Rate).Words);

    // The gate is open within 50 ms of the clean speech.
    private static float[] Gated(float[] samples, float[] clean, float gain)
    {
        const int Block = Rate / 100, Hold = 5;
        bool[] isSpeech = [.. clean.Chunk(Block).Select(block => block.Max(Math.Abs) > Levels.Amplitude(-60))];
        bool IsOpen(int block) =>
            isSpeech.AsSpan(Math.Max(0, block - Hold)..Math.Min(isSpeech.Length, block + Hold + 1)).Contains(true);
        return [.. samples.Select((sample, n) => IsOpen(n / Block) ? sample : gain * sample)];
    }

    private sealed class Repeating(float[] loop, long length) : AudioStream
    {
        private long _position;

        public override int Rate => Scene.Rate;

        public long MostBytes { get; private set; }

        public Repeating Rewound()
        {
            _position = 0;
            return this;
        }

        public override int Read(Span<float> samples)
        {
            int at = (int)(_position % loop.Length);
            int count = (int)Math.Min(Math.Min(samples.Length, loop.Length - at), length - _position);
            loop.AsSpan(at, count).CopyTo(samples);
            MostBytes = at == 0 ? Math.Max(MostBytes, GC.GetTotalMemory(forceFullCollection: true)) : MostBytes;
            _position += count;
            return count;
        }
    }
}
