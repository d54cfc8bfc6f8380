using AsrEngine.Data.Features;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Verification;

/// <summary>The outcome of verification.</summary>
/// <param name="Best">The words that stand, each cut to where it is audible, and those that were rejected.</param>
/// <param name="SpeechEnd">The frame at which the last spoken word has faded, or null if there is none.</param>
/// <param name="IsSentence">False if the grammar wants more than the spoken words. All the words then stand.</param>
/// <param name="Level">The speaker's level, with the words that stand.</param>
internal sealed record Verified(Hypothesis Best, int? SpeechEnd, bool IsSentence, SpeechLevel? Level)
{
    /// <summary>All the words that were judged.</summary>
    public IReadOnlyList<HeardWord> Heard { get; init; } = [];
}

/// <summary>
/// Utterance verification, for files and streams: a logistic regression on <see cref="WordCues"/> gives each word the log odds
/// that it was spoken. Speech comes in phrases, so a doubtful word stands beside likely ones, and falls when it is alone.
/// </summary>
/// <param name="frontEnd">The model's.</param>
/// <param name="weights">As training fitted them.</param>
/// <param name="isSentence">Whether the grammar accepts the words of some segments.</param>
internal sealed class WordVerifier(
    FrontEndOptions frontEnd, VerifierWeights weights, Func<IEnumerable<WordSegment>, bool> isSentence)
{
    // A word is taken to last this much longer, each way, than it is audible. Words within the second figure are neighbours.
    private const double FadeSeconds = 0.1, NeighbourSeconds = 0.5;

    // A phrase is a run of neighbours, each with more than the first log odds as a neighbour. It stands if the odds above zero
    // of its words alone add up to the second, or to the third while no level tells the speaker from other voices.
    private const double LeastOddsInPhrase = 0, LeastOddsOfPhrase = 0.5, LeastOddsOfFirstPhrase = 1.5;

    // In finding the speaker's level, a word counts for 1/e as much for each so many seconds that it lies away.
    private const double LevelSeconds = 60;

    /// <summary>
    /// For a recording, which someone took to hold speech: its words stand together, but for those of a still sound. One that
    /// <paramref name="mayBeNoise"/> loses them all if steady noise could give them.
    /// </summary>
    public Hypothesis JudgeWhole(Hypothesis best, IReadOnlyList<HeardWord> heard, bool mayBeNoise)
    {
        WordSegment[] still = [.. heard.Where(each => each.IsStill).Select(each => each.Word)];
        WordSegment[] rest = [.. best.Segments.Except(still)];
        bool isNoise = still.Length == heard.Count
            || (mayBeNoise && CuesOf(heard, level: null).All(cues => weights.LogOdds(cues) <= weights.SteadyNoiseOdds));
        return isNoise ? best with { Segments = [], Rejected = best.Words }
            : still.Length > 0 && isSentence(rest) ? best with { Segments = rest, Rejected = still }
            : best;
    }

    /// <summary>For sound that nobody vouches for: rejects each word that is unlikely to have been spoken.</summary>
    /// <param name="best">A path.</param>
    /// <param name="heard">Its words.</param>
    /// <param name="level">The speaker's level, if that is known.</param>
    /// <param name="followsWord">Whether the audio begins where a word ended.</param>
    public Verified JudgeEach(Hypothesis best, IReadOnlyList<HeardWord> heard, SpeechLevel? level, bool followsWord)
    {
        WordSegment[] With(IEnumerable<HeardWord> words) =>
        [
            .. best.Segments.Where(word => word is { IsFiller: true, Number: >= 0 })
                .Concat(words.Select(each => Trimmed(each.Word))).OrderBy(word => word.FirstFrame),
        ];

        bool[] isSpoken = FindSpoken(heard, level, followsWord);
        HeardWord[] spoken = [.. heard.Where((_, i) => isSpoken[i])];
        bool isWhole = spoken.Length == 0 || isSentence(With(spoken));
        IReadOnlyList<HeardWord> kept = isWhole ? spoken : heard;
        return new(
            best with { Segments = With(kept), Rejected = [.. heard.Except(kept).Select(each => Trimmed(each.Word))] },
            spoken is [.., var final] ? final.Word.Sound.End + Frames(FadeSeconds) : null,
            isWhole,
            kept.Select(each => each.Decibels).Aggregate(level, SpeechLevel.After))
        {
            Heard = heard,
        };
    }

    /// <summary>The speaker's level: that of the likeliest among words that each lie so many seconds away.</summary>
    public SpeechLevel LevelAmong(IEnumerable<(HeardWord Word, double Seconds)> near) => SpeechLevel.MedianOf(
        from each in near
        let odds = weights.LogOdds(new(each.Word.Word.Sound, each.Word.Voicing, DipDecibels: 0))
        select (each.Word.Decibels, Math.Exp(odds - Math.Abs(each.Seconds) / LevelSeconds)));

    /// <summary>The cues of each word by itself. With no level known, that of the loudest is taken.</summary>
    public static WordCues[] CuesOf(IReadOnlyList<HeardWord> heard, SpeechLevel? level)
    {
        double usual = level?.Decibels ?? heard.Select(each => each.Decibels).DefaultIfEmpty().Max();
        return [.. heard.Select(each => new WordCues(each.Word.Sound, each.Voicing, usual - each.Decibels))];
    }

    /// <summary>Whether a word is a neighbour of the one before it.</summary>
    public bool FollowsClosely(IReadOnlyList<HeardWord> heard, int i) =>
        i > 0 && i < heard.Count && heard[i].Word.Sound.First - heard[i - 1].Word.Sound.End < Frames(NeighbourSeconds);

    private bool[] FindSpoken(IReadOnlyList<HeardWord> heard, SpeechLevel? level, bool followsWord)
    {
        WordCues[] cues = CuesOf(heard, level);
        double AsNeighbour(int i) => heard[i].IsStill ? double.MinValue : weights.LogOdds(cues[i] with { HasNeighbour = true });
        bool[] isSpoken = new bool[heard.Count];
        for (int first = 0, end = 0; first < heard.Count; first = end = Math.Max(end, first + 1))
        {
            while (end < heard.Count && AsNeighbour(end) > LeastOddsInPhrase && (end == first || FollowsClosely(heard, end)))
            {
                end++;
            }

            bool goesOn = followsWord && first == 0 && heard[0].Word.Sound.First < Frames(NeighbourSeconds - FadeSeconds);
            double odds = cues[first..end].Sum(each => Math.Max(0, weights.LogOdds(each)));
            isSpoken.AsSpan(first..end).Fill(goesOn || odds > (level is null ? LeastOddsOfFirstPhrase : LeastOddsOfPhrase));
        }

        // Speech has faint short words, so those that lead without a pause from one that stands to another stand too.
        for (int i = 0, from = -1; i < heard.Count; i++)
        {
            from = FollowsClosely(heard, i) && !heard[i].IsStill ? from : -1;
            if (isSpoken[i])
            {
                isSpoken.AsSpan((from < 0 ? i : from)..i).Fill(true);
                from = i;
            }
        }

        return isSpoken;
    }

    private int Frames(double seconds) => frontEnd.Frames(seconds);

    private WordSegment Trimmed(WordSegment word)
    {
        int first = Math.Max(word.FirstFrame, word.Sound.First - Frames(FadeSeconds));
        int end = Math.Min(word.FirstFrame + word.FrameCount, word.Sound.End + Frames(FadeSeconds));
        return word with { FirstFrame = first, FrameCount = end - first };
    }
}
