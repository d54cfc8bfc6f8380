using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Verification;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Discriminative;

/// <summary>
/// Fits utterance verification to a finished model. A minute of its training speech is set in random noise, with a gust or a
/// distant voice before and after each recording. Words found within a recording were spoken, and those around it were not.
/// </summary>
/// <param name="frontEnd">The model's.</param>
/// <param name="prior">The numbers to start from, which stand where there is too little to learn from.</param>
/// <param name="recognize">Gives all the words that a search finds in some audio. Thread-safe.</param>
internal sealed class VerifierTrainer(
    FrontEndOptions frontEnd, VerifierWeights prior, Func<Waveform, IReadOnlyList<HeardWord>> recognize)
{
    private const int LeastExamplesOfEach = 5, SteadyClips = 12;
    private const double PauseSeconds = 1, LevelDriftDecibels = 1.5, SteadyMargin = 1.5;

    // Narrow, since a minute is little to learn from, and made-up noises are not real ones.
    private const double PriorDeviation = 0.2;

    private readonly RandomNoise _noise = new(frontEnd.Rate);
    private readonly WordVerifier _verifier = new(frontEnd, prior, isSentence: _ => true);

    /// <summary>Up to a minute of the recordings that can be read, from all over a corpus, with their samples.</summary>
    public static List<(Utterance Said, float[] Samples)> Sample(Corpus speech, int rate)
    {
        const int Seconds = 60, MostRecordings = 30;
        List<(Utterance Said, float[] Samples)> sample = [];
        foreach (Utterance utterance in new SeededRandom(1).Shuffled(speech).Take(MostRecordings))
        {
            try
            {
                using AudioStream? audio = (utterance.Source as AudioSource)?.Open();
                if (audio is not null && !(audio.SamplesLeft > Seconds * audio.Rate)
                    && sample.Sum(each => each.Samples.Length) < Seconds * rate
                    && Resampler.Convert(audio.ReadToEnd(), rate) is { Seconds: > 0.1 and < Seconds } wave)
                {
                    sample.Add((utterance, wave.Samples.ToArray()));
                }
            }
            catch (InputException)
            {
                // Training has warned of it.
            }
        }

        return sample;
    }

    public VerifierWeights Train(IReadOnlyList<(Utterance Said, float[] Samples)> sample, TrainingRun run)
    {
        (double[] Inputs, bool Label)[] examples =
        [
            .. run.Map([.. Enumerable.Range(0, sample.Count)], i => Examples(sample[i].Samples, sample[^(i + 1)].Samples, new(i)))
                .SelectMany(each => each),
        ];
        int spoken = examples.Count(example => example.Label);
        VerifierWeights fitted = Math.Min(spoken, examples.Length - spoken) < LeastExamplesOfEach
            ? prior
            : prior with { Weights = LogisticRegression.Fit(examples, prior.Weights, PriorDeviation) };
        double[] odds =
            [.. run.Map([.. Enumerable.Range(0, SteadyClips)], OfSteadyNoise).SelectMany(cues => cues).Select(fitted.LogOdds)];

        // A few clips can show that the prior's bound is too low, but not that it is too high.
        double bound = odds.DefaultIfEmpty(double.NegativeInfinity).Max() + SteadyMargin;
        return fitted with { SteadyNoiseOdds = Math.Clamp(bound, prior.SteadyNoiseOdds, 0) };
    }

    private IEnumerable<(double[] Inputs, bool Label)> Examples(float[] speech, float[] other, SeededRandom random)
    {
        int pause = (int)(PauseSeconds * frontEnd.Rate);
        float[] samples = [.. new float[pause], .. speech, .. new float[pause]];
        Levels.RemoveMean(samples.AsSpan(pause..^pause));
        double level = Levels.OfSpeech(speech, frontEnd.Rate);
        _noise.AddTo(samples, level * Levels.Amplitude(-random.Uniform(0, 15)), random);
        Disturb(samples.AsSpan((pause / 4)..(pause * 3 / 4)), level, other, random);
        Disturb(samples.AsSpan(^(pause * 3 / 4)..^(pause / 4)), level, other, random);

        IReadOnlyList<HeardWord> words = recognize(new(samples, frontEnd.Rate));
        bool IsSpoken(HeardWord heard) =>
            (heard.Word.Sound.First + heard.Word.Sound.End) / 2 * frontEnd.StepSamples - pause is var middle
            && middle >= 0 && middle < speech.Length;

        // A stream knows the speaker's level from earlier words, and so less well than these show it.
        SpeechLevel? own = words.Where(IsSpoken).Select(word => word.Decibels).Aggregate((SpeechLevel?)null, SpeechLevel.After);
        SpeechLevel? known = own is not null
            ? own with { Decibels = own.Decibels + LevelDriftDecibels * random.Normal() }
            : null;
        bool HasNeighbour(int i) => (_verifier.FollowsClosely(words, i) && IsSpoken(words[i - 1]))
            || (_verifier.FollowsClosely(words, i + 1) && IsSpoken(words[i + 1]));
        return WordVerifier.CuesOf(words, known)
            .Select((cues, i) => ((cues with { HasNeighbour = HasNeighbour(i) }).Inputs(), IsSpoken(words[i])));
    }

    // A gust of noise up to the level of the speech, or a softer snatch of another recording played backwards.
    private void Disturb(Span<float> room, double level, float[] other, SeededRandom random)
    {
        float[] sound = new float[Math.Min(other.Length, (int)(room.Length * random.Uniform(0.2, 1)))];
        if (random.Below(3) > 0)
        {
            _noise.AddTo(sound, level * Levels.Amplitude(random.Uniform(-10, 5)), random);
        }
        else if (Levels.OfSpeech(other, frontEnd.Rate) is var own and > 0)
        {
            Levels.Add(sound, other.AsSpan((other.Length - sound.Length) / 2, sound.Length), level / own);
            Levels.Scale(sound, Levels.Amplitude(random.Uniform(-15, -5)));
            Array.Reverse(sound);
        }

        for (int i = 0; i < sound.Length; i++)
        {
            room[i] += sound[i] * MathF.Sin(MathF.PI * i / sound.Length);
        }
    }

    private WordCues[] OfSteadyNoise(int seed)
    {
        SeededRandom random = new(seed, "steady");
        float[] white =
            random.WhiteNoise((int)(frontEnd.Rate * random.Uniform(1, 3)), Levels.Amplitude(random.Uniform(-60, -20)));
        double corner = frontEnd.Rate * 0.45 * Math.Pow(0.02, random.Uniform());
        Waveform audio = new(Butterworth.LowPass(1, corner, frontEnd.Rate).Apply(white), frontEnd.Rate);
        return WordVerifier.CuesOf(recognize(audio), level: null);
    }
}
