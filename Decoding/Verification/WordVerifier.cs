using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Verification;

/// <summary>The level of a speaker's last few words.</summary>
internal sealed record SpeechLevel(double Decibels, int Words)
{
    private const int RememberedWords = 5;

    public static SpeechLevel After(SpeechLevel? before, double decibels)
    {
        int words = Math.Min((before?.Words ?? 0) + 1, RememberedWords);
        return new(double.Lerp(before?.Decibels ?? 0, decibels, 1.0 / words), words);
    }
}

/// <summary>The outcome of verification.</summary>
/// <param name="Best">The words that stand, each cut to where it is audible, and those that were rejected.</param>
/// <param name="SpeechEnd">The frame at which the last spoken word has faded, or null if there is none.</param>
/// <param name="IsSentence">False if the grammar wants more than the spoken words. All the words then stand.</param>
/// <param name="Level">The speaker's level, with the words that stand.</param>
internal sealed record Verified(Hypothesis Best, int? SpeechEnd, bool IsSentence, SpeechLevel? Level);

/// <summary>
/// Utterance verification, for files and streams: a logistic regression on <see cref="WordCues"/> gives each word the log odds
/// that it was spoken.
/// </summary>
/// <param name="frontEnd">The model's.</param>
/// <param name="weights">As training fitted them.</param>
internal sealed class WordVerifier(FrontEndOptions frontEnd, VerifierWeights weights)
{
    // A word is taken to last this much longer, each way, than it is audible. Words within the second figure are neighbours.
    private const double FadeSeconds = 0.1, NeighbourSeconds = 0.35, LevelSeconds = 0.04;

    // A word at either end must be more likely than not. Speech has faint short words, so one between others may be far less so.
    private const double LeastOddsBetween = -2;

    /// <summary>
    /// For a recording, which someone took to hold speech: its words stand together, unless steady noise could give them all.
    /// </summary>
    public Hypothesis VerifyWhole(Hypothesis best, Waveform audio) =>
        CuesOf(best.Words, audio, level: null, followsWord: false).Any(cues => weights.LogOdds(cues) > weights.SteadyNoiseOdds)
            ? best
            : best with { Segments = [], Rejected = best.Words };

    /// <summary>For sound that nobody vouches for: rejects each word that is unlikely to have been spoken.</summary>
    /// <param name="best">A path with confidences.</param>
    /// <param name="audio">Its samples, at the model's rate.</param>
    /// <param name="level">The speaker's level before it, if that is known.</param>
    /// <param name="followsWord">Whether the audio begins where a word ended.</param>
    /// <param name="isSentence">Whether the grammar accepts some words.</param>
    public Verified VerifyEach(
        Hypothesis best, Waveform audio, SpeechLevel? level, bool followsWord, Func<IEnumerable<string>, bool> isSentence)
    {
        WordSegment[] words = [.. best.Words.Select(Trimmed)];
        double[] odds = Array.ConvertAll(CuesOf(words, audio, level, followsWord), weights.LogOdds);
        int first = Array.FindIndex(odds, each => each > 0), last = Array.FindLastIndex(odds, each => each > 0);
        WordSegment[] spoken = [.. words.Where((_, i) => i >= first && i <= last && odds[i] > LeastOddsBetween)];
        bool isWhole = spoken.Length == 0 || isSentence(spoken.Select(word => word.Word));
        WordSegment[] kept = isWhole ? spoken : words;
        return new(
            best with { Segments = kept, Rejected = [.. words.Except(kept)] },
            spoken is [.., var final] ? final.Sound.End + Frames(FadeSeconds) : null,
            isWhole,
            LevelAfter(level, kept, audio));
    }

    public SpeechLevel? LevelAfter(SpeechLevel? level, IEnumerable<WordSegment> spoken, Waveform audio) =>
        spoken.Select(word => LevelOf(word, audio)).Aggregate(level, SpeechLevel.After);

    public WordCues[] CuesOf(IReadOnlyList<WordSegment> words, Waveform audio, SpeechLevel? level, bool followsWord)
    {
        Voicing voicing = new(frontEnd.Rate);
        double[] levels = [.. words.Select(word => LevelOf(word, audio))];
        double usual = level?.Decibels ?? levels.DefaultIfEmpty().Max();
        WordCues[] alone =
        [
            .. words.Zip(levels, (word, own) => new WordCues(
                word.Sound,
                voicing.Of(audio.Samples.Span, word.Sound.First * frontEnd.StepSamples, word.Sound.End * frontEnd.StepSamples),
                usual - own)),
        ];

        bool AreClose(int end, int next) => words[next].Sound.First - end < Frames(NeighbourSeconds);
        bool HasNeighbour(int i) => (followsWord && AreClose(-Frames(FadeSeconds), i))
            || (i > 0 && weights.LogOdds(alone[i - 1]) > 0 && AreClose(words[i - 1].Sound.End, i))
            || (i + 1 < alone.Length && weights.LogOdds(alone[i + 1]) > 0 && AreClose(words[i].Sound.End, i + 1));

        return [.. alone.Select((cues, i) => cues with { HasNeighbour = HasNeighbour(i) })];
    }

    private int Frames(double seconds) => Math.Max(1, (int)Math.Round(seconds / frontEnd.FrameSeconds));

    // The loudest 40 ms in or next to the word, in decibels. Pre-emphasis makes rumble count for little.
    private double LevelOf(WordSegment word, Waveform audio)
    {
        const float Emphasis = 0.9f;
        ReadOnlySpan<float> samples = audio.Samples.Span;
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

    private WordSegment Trimmed(WordSegment word)
    {
        int first = Math.Max(word.FirstFrame, word.Sound.First - Frames(FadeSeconds));
        int end = Math.Min(word.FirstFrame + word.FrameCount, word.Sound.End + Frames(FadeSeconds));
        return word with { FirstFrame = first, FrameCount = end - first };
    }
}
