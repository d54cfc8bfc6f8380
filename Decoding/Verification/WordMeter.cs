using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Verification;

/// <summary>A word of a search, and what its samples show.</summary>
/// <param name="Word">With its <see cref="WordSegment.Sound"/>.</param>
/// <param name="Voicing">From 0 if it has no harmonics to 1 if it has those of a clear voice.</param>
/// <param name="Decibels">Its level.</param>
internal sealed record HeardWord(WordSegment Word, float Voicing, double Decibels)
{
    /// <summary>Whether it was made of a sound that stands still: a tone, or a recording of nothing but hiss or hum.</summary>
    public bool IsStill { get; init; }
}

/// <summary>Measures words in the audio of one utterance.</summary>
/// <param name="frontEnd">The model's.</param>
/// <param name="mel">The utterance's log mel energies.</param>
/// <param name="read">Gives its samples at the model's rate, if they are needed.</param>
internal sealed class WordMeter(FrontEndOptions frontEnd, FrameMatrix mel, Func<Waveform> read)
{
    // Hiss stays under this rise above its own background, and speech that can be recognised does not.
    private const float StillDecibels = 4.5f;
    private const double LevelSeconds = 0.04, EdgeSeconds = 0.1;

    // A model's words may be tones themselves. They then fit better than this, and far better than its other states.
    private const float MostMisfit = 0.15f, LeastContrast = 15;

    /// <summary>Whether the search equalized the frames, which makes any steady sound fit well.</summary>
    public bool IsEqualized { get; init; }

    private Waveform Audio => field ??= read();

    private List<(int First, int End)> StillRuns => field ??= SpeechDetector.IsSteady(mel, frontEnd, StillDecibels)
        ? [(0, mel.Count)]
        : Tones.Suspects(mel, frontEnd).FindAll(run => Tones.IsTone(run, Audio.Samples.Span, frontEnd));

    private Pauses Pauses => field ??= new(BandLevels.Of(Audio.Samples.Span, frontEnd.Rate), muted: []);

    public bool HasStillSound => StillRuns.Count > 0;

    public bool HasVoice => new Voicing(frontEnd.Rate).Of(Audio.Samples.Span) > 0.5;

    /// <param name="words">Words with their sounds.</param>
    public HeardWord[] Measure(IEnumerable<WordSegment> words)
    {
        Voicing voicing = new(frontEnd.Rate);
        int step = frontEnd.StepSamples;
        return
        [
            .. words.Select(word =>
                new HeardWord(word, voicing.Of(Audio.Samples.Span, word.Sound.First * step, word.Sound.End * step), LevelOf(word))
                {
                    IsStill = (IsEqualized || word.Sound is not { Misfit: <= MostMisfit, MeanContrast: >= LeastContrast })
                        && LiesInStillSound(word),
                }),
        ];
    }

    private int Frames(double seconds) => frontEnd.Frames(seconds);

    // The clicks at the edges of a tone belong to it. A word may also have soaked up the pause around it, which says nothing.
    private bool LiesInStillSound(WordSegment word)
    {
        bool IsStill(int t) => StillRuns.Exists(run => t >= run.First - Frames(EdgeSeconds) && t < run.End + Frames(EdgeSeconds));
        bool Rises(int t) => BandLevels.Blocks(t * frontEnd.FrameSeconds) is var block && !Pauses.IsSteady(block, block + 1);
        ILookup<bool, int> frames = Enumerable.Range(word.FirstFrame, word.FrameCount).ToLookup(IsStill);
        return frames.Contains(true) && frames[true].Count() > 4 * frames[false].Count(Rises);
    }

    // The loudest 40 ms in or next to the word, in decibels. Pre-emphasis makes rumble count for little.
    private double LevelOf(WordSegment word)
    {
        const float Emphasis = 0.9f;
        ReadOnlySpan<float> samples = Audio.Samples.Span;
        double loudest = double.Epsilon;
        for (int frame = Math.Max(0, word.Sound.First - 2); frame <= word.Sound.End; frame++)
        {
            double energy = 0;
            int end = Math.Min((frame + Frames(LevelSeconds)) * frontEnd.StepSamples, samples.Length);
            for (int i = frame * frontEnd.StepSamples + 1; i < end; i++)
            {
                double rise = samples[i] - Emphasis * samples[i - 1];
                energy += rise * rise;
            }

            loudest = Math.Max(loudest, energy);
        }

        return 10 * Math.Log10(loudest);
    }
}
