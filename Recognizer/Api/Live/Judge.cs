using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>What has been said in an utterance so far.</summary>
/// <param name="Best">Its words, less those that are only noise.</param>
/// <param name="SpeechEnd">The frame of the stream at which the last word has faded, or null if none has begun.</param>
/// <param name="IsSentence">False if the grammar wants more words.</param>
internal sealed record Verdict(Hypothesis Best, long? SpeechEnd, bool IsSentence);

/// <summary>Runs the final pass, and tells the words that were spoken from those that a search makes of a noise.</summary>
internal sealed class Judge(RecentAudio audio, Passes passes)
{
    // A word is taken to last this much longer, each way, than it can be heard.
    private const double FadeSeconds = 0.1;

    // Words that can be heard within this of each other keep each other company.
    private const double CompanySeconds = 0.35;

    // A word at either end must be more likely than not. Speech has faint short words, so one between others may be far less so.
    private const double LeastOddsBetween = -2;

    private const int RememberedWords = 5;

    private static readonly Verdict Nothing = new(new([], 0, IsComplete: false), null, IsSentence: true);

    private double? _usualLevel;
    private long? _lastHeard;
    private int _remembered;

    public Verdict Decide()
    {
        if (passes.First is { FramesInFiller: > 0 } first && first.Partial().Words.Count == 0 && !audio.IsVoiced(audio.Start))
        {
            return Nothing;
        }

        Hypothesis best = passes.Finish(audio.Copy(), out bool isInWord);
        WordSegment[] words = [.. best.Words.Select(Trimmed)];
        double[] odds = OddsOf(words);
        (int start, int last) = (Array.FindIndex(odds, each => each > 0), Array.FindLastIndex(odds, each => each > 0));
        WordSegment[] spoken = [.. words.Where((_, i) => i >= start && i <= last && odds[i] > LeastOddsBetween)];
        bool isSentence = spoken.Length == 0 || passes.IsSentence(spoken);
        long? end = spoken is [.., var final] ? EndOf(final) + audio.Frames(FadeSeconds) : null;
        return new(best with { Segments = isSentence ? spoken : words }, isInWord ? audio.Now : end, isSentence);
    }

    /// <summary>Takes note of a result that was given out, for the utterances to come.</summary>
    public void Learn(Hypothesis best)
    {
        passes.Learn(audio.Copy());
        foreach (WordSegment word in best.Words)
        {
            _remembered = Math.Min(_remembered + 1, RememberedWords);
            (_usualLevel, _lastHeard) = (double.Lerp(_usualLevel ?? 0, LevelOf(word), 1.0 / _remembered), EndOf(word));
        }
    }

    private double[] OddsOf(WordSegment[] words)
    {
        double[] levels = Array.ConvertAll(words, LevelOf);
        double usual = _usualLevel ?? levels.DefaultIfEmpty().Max();
        double[] odds = [.. words.Zip(levels, (word, level) => WordOdds.Of(word.Sound, VoicingOf(word), usual - level))];
        bool AreClose(long? end, long start) => start - end < audio.Frames(CompanySeconds);
        bool HasCompany(int i) => AreClose(_lastHeard, FirstOf(words[i]))
            || (i > 0 && odds[i - 1] > 0 && AreClose(EndOf(words[i - 1]), FirstOf(words[i])))
            || (i + 1 < words.Length && odds[i + 1] > 0 && AreClose(EndOf(words[i]), FirstOf(words[i + 1])));

        return [.. odds.Select((each, i) => each + (HasCompany(i) ? WordOdds.InCompany : 0))];
    }

    private long FirstOf(WordSegment word) => audio.Start + word.Sound.First;

    private long EndOf(WordSegment word) => audio.Start + word.Sound.End;

    private double LevelOf(WordSegment word) => audio.LevelOf(FirstOf(word), EndOf(word));

    private float VoicingOf(WordSegment word) => audio.VoicingOf(FirstOf(word), EndOf(word));

    private WordSegment Trimmed(WordSegment word)
    {
        int first = Math.Max(word.FirstFrame, word.Sound.First - audio.Frames(FadeSeconds));
        int end = Math.Min(word.FirstFrame + word.FrameCount, word.Sound.End + audio.Frames(FadeSeconds));
        return word with { FirstFrame = first, FrameCount = end - first };
    }
}
