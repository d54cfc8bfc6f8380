using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>What has been said in an utterance so far.</summary>
/// <param name="Best">Its words, less those that are only noise.</param>
/// <param name="SpeechEnd">The frame of the stream at which the last word has faded, or null if none has begun.</param>
/// <param name="IsSentence">False if the grammar wants more words.</param>
internal sealed record Verdict(Hypothesis Best, long? SpeechEnd, bool IsSentence);

/// <summary>
/// Runs the final pass, and tells the words that were spoken from those that a search makes of a noise. A word's strength is
/// its evidence over silence, discounted if it fits poorly or has no voice in it.
/// </summary>
internal sealed class Judge(RecentAudio audio, Passes passes)
{
    // A word is taken to last this much longer, each way, than it can be heard.
    private const double FadeSeconds = 0.1;

    // In nats. A long noise gathers evidence without end, and a clear word gathers about this much.
    private const double MostEvidence = 400;

    // The misfit that halves a word's strength. Noise may mask the harmonics of a true word, but then the word must fit well.
    private const double VoicedTolerance = 0.4, UnvoicedTolerance = 0.24;

    // The strength that a word needs rises from the first to the second with the square of what is usual in the stream.
    // A model that knows its speaker gives strong words every time, and one that does not gives many weak ones.
    private const double LeastBar = 10, HighestBar = 48;

    private const int RememberedWords = 5;

    private static readonly Verdict Nothing = new(new([], 0, IsComplete: false), null, IsSentence: true);

    // A stream starts as if it had given one middling word.
    private double _usual = MostEvidence * 2 / 3;
    private int _remembered = 1;

    public Verdict Decide()
    {
        if (passes.First is { FramesInFiller: > 0 } first && first.Partial().Words.Count == 0 && !audio.IsVoiced(audio.Start))
        {
            return Nothing;
        }

        Hypothesis best = passes.Finish(audio.Copy(), out bool isInWord);
        WordSegment[] words = [.. best.Words.Select(Trimmed)];
        WordSegment[] spoken = [.. words.SkipWhile(IsNoise).Reverse().SkipWhile(IsNoise).Reverse()];
        bool isSentence = spoken.Length == 0 || passes.IsSentence(spoken);
        long? end = spoken is [.., var last] ? audio.Start + last.Audible.End.Value + audio.Frames(FadeSeconds) : null;
        return new(best with { Segments = isSentence ? spoken : words }, isInWord ? audio.Now : end, isSentence);
    }

    /// <summary>Takes note of a result that was given out, for the utterances to come.</summary>
    public void Learn(Hypothesis best)
    {
        passes.Learn(audio.Copy());
        foreach (WordSegment word in best.Words)
        {
            _remembered = Math.Min(_remembered + 1, RememberedWords);
            _usual += (Strength(word) - _usual) / _remembered;
        }
    }

    private bool IsNoise(WordSegment word) =>
        Strength(word) < Math.Max(LeastBar, HighestBar * Math.Pow(_usual / MostEvidence, 2));

    private double Strength(WordSegment word)
    {
        float voicing = audio.VoicingOf(audio.Start + word.Audible.Start.Value, audio.Start + word.Audible.End.Value);
        double tolerance = double.Lerp(UnvoicedTolerance, VoicedTolerance, voicing);
        return Math.Min(word.Evidence, MostEvidence) * (1 + voicing) / 2 / (1 + Math.Pow(word.Misfit / tolerance, 4));
    }

    private WordSegment Trimmed(WordSegment word)
    {
        int first = Math.Max(word.FirstFrame, word.Audible.Start.Value - audio.Frames(FadeSeconds));
        int end = Math.Min(word.FirstFrame + word.FrameCount, word.Audible.End.Value + audio.Frames(FadeSeconds));
        return word with { FirstFrame = first, FrameCount = end - first };
    }
}
