using AsrEngine.Data.Features.Detection;

namespace AsrEngine.Recordings;

/// <summary>Shares a transcript out with no model: the loud stretches get words in proportion to their loud time.</summary>
internal static class RoughShares
{
    // A share is long enough that a few wrong words at its ends do little harm.
    private const double Seconds = 40;

    // A stretch or a block that lies this far below the loudest is taken for a pause.
    private const float PauseDecibels = 15;

    public static TranscriptShare[] Of(IEnumerable<Excerpt> stretches, string[] words)
    {
        Measured[] all = [.. stretches.Select(Measure)];
        float loudest = all.Max(each => each.Peak);
        Measured[] loud = Array.FindAll(all, each => each.Peak > loudest - PauseDecibels);
        List<TranscriptShare> shares = [];
        List<Measured> parts = [];
        (int total, int heard, int given) = (loud.Sum(each => each.LoudBlocks), 0, 0);
        foreach (Measured stretch in loud)
        {
            parts.Add(stretch);
            heard += stretch.LoudBlocks;
            if (heard == total || parts.Sum(part => part.Seconds) >= Seconds)
            {
                int due = (int)Math.Round((double)words.Length * heard / total);
                shares.Add(new(Timeline.Join(parts.Select(part => part.Times)), words[given..due]));
                (parts, given) = ([], due);
            }
        }

        return [.. shares];
    }

    private static Measured Measure(Excerpt stretch)
    {
        BandLevels bands = BandLevels.Of(stretch.Audio.Samples.Span, stretch.Audio.Rate);
        float[] levels = bands.Smoothed(BandLevels.Blocks(0.04)).Overall();
        float peak = levels.DefaultIfEmpty(BandLevels.LeastStep).Max();
        return new(stretch.Times, stretch.Audio.Seconds, peak, Math.Max(1, levels.Count(level => level > peak - PauseDecibels)));
    }

    private sealed record Measured(Timeline Times, double Seconds, float Peak, int LoudBlocks);
}
