using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Spotting;
using AsrEngine.Decoding.Verification;

namespace AsrEngine.Spotting;

/// <summary>Rates the candidates for one keyword in a stream. Of good ones that overlap, only one is given.</summary>
internal sealed class KeywordDetector(Keyword keyword, KeywordSearch search, ConfidenceModel confidence, double frameSeconds)
{
    // A detection waits so long for a better end.
    private static readonly TimeSpan Hold = TimeSpan.FromSeconds(0.15);

    private Detection? _held, _given;

    /// <summary>The best candidate so far, whatever the threshold.</summary>
    public (double Score, MatchCues Cues) Best { get; private set; }

    public void Step(AllScores scores, int frame, List<Detection> found)
    {
        long end = search.Frame;
        Rate(search.Step(scores, frame), end, found);
        if (Time(end) >= _held?.End + Hold)
        {
            Give(found);
        }
    }

    public void End(List<Detection> found)
    {
        Rate(search.Finish(), search.Frame, found);
        Give(found);
    }

    // A phrase that is said twice running shares a few frames with itself.
    private static bool Overlap(Detection? earlier, Detection later) =>
        later.Start + (later.End - later.Start) / 3 < earlier?.End;

    private TimeSpan Time(long frames) => new((long)Math.Round(frames * frameSeconds * TimeSpan.TicksPerSecond));

    private void Rate(ReadOnlySpan<FrameMatch> candidate, long end, List<Detection> found)
    {
        if (candidate.IsEmpty)
        {
            return;
        }

        MatchCues cues = MatchCues.Of(candidate);
        double score = confidence.OfKeyword(cues);
        Best = score > Best.Score ? (score, cues) : Best;
        if (score < keyword.Threshold)
        {
            return;
        }

        Detection detection = new(keyword.Phrase, Time(end - candidate.Length), Time(end), score);
        if (!Overlap(_held, detection))
        {
            Give(found);
        }

        _held = Overlap(_given, detection) || _held?.Score > score ? _held : detection;
    }

    private void Give(List<Detection> found)
    {
        if (_held is not null)
        {
            found.Add(_held);
            (_given, _held) = (_held, null);
        }
    }
}
