namespace AsrEngine.Decoding.Lattices;

/// <summary>What the frames of one word say about it, whatever its competitors in the grammar. Scores are in nats.</summary>
/// <param name="First">The first frame in which it stands out from silence and noise.</param>
/// <param name="End">The frame after the last such.</param>
/// <param name="Evidence">By how much it stands out there, in all.</param>
internal readonly record struct WordSound(int First, int End, float Evidence)
{
    // A frame is audible if its state beats the fillers by more than the first number, and counts for at most the second.
    private const float AudibleMargin = 4, MostAudible = 20;

    // A right word that was hit by a click has a few frames that fit terribly, and a clipped one some that lie in silence.
    private const float MostShortfall = 10, MostShortfallInSilence = 3;

    // The contrast is taken over the audible frames, and this many on each side.
    private const int NearFrames = 15;

    /// <summary>How unlike this word the sound is: 0 for a perfect fit.</summary>
    public double Misfit { get; private init; }

    /// <summary>The sum of its frames' <see cref="FrameFit.Contrast"/>: how much the sound has to tell.</summary>
    public float Contrast { get; private init; }

    /// <summary>The same for each frame.</summary>
    public float MeanContrast { get; private init; }

    /// <summary>The most audible frames that it spends in one state.</summary>
    public int LongestStay { get; private init; }

    /// <param name="frames">The fit of each of the word's frames.</param>
    /// <param name="firstFrame">The number of the first.</param>
    /// <param name="acousticScore">The path's score for them.</param>
    public static WordSound Of(FrameFit[] frames, int firstFrame, double acousticScore)
    {
        var (first, end, evidence) = AudiblePart(frames);
        FrameFit[] near = frames[Math.Max(0, first - NearFrames)..Math.Min(frames.Length, end + NearFrames)];
        float contrast = near.Sum(frame => frame.Contrast), meanContrast = contrast / Math.Max(near.Length, 1);

        // A log-likelihood ratio spreads as the root of its mean. Noise blurs all states alike, so without the contrast
        // a word made of mere noise would seem to fit well.
        double misfit = Shortfall(frames, acousticScore) / Math.Sqrt(meanContrast);
        return new(firstFrame + first, firstFrame + end, evidence)
        {
            Misfit = double.IsNaN(misfit) ? double.PositiveInfinity : misfit,
            Contrast = contrast,
            MeanContrast = meanContrast,
            LongestStay = Stays(frames[first..end]).Select(stay => stay.Length).DefaultIfEmpty().Max(),
        };
    }

    // The run of frames with the greatest sum of evidence. A word's first and last states often soak up the noise around it.
    private static (int First, int End, float Evidence) AudiblePart(FrameFit[] frames)
    {
        (int first, int end, int start, float most, float sum) = (0, 0, 0, 0, 0);
        for (int t = 0; t < frames.Length; t++)
        {
            (start, sum) = sum > 0 ? (start, sum) : (t, 0);
            sum += Math.Min(frames[t].OverFillers, MostAudible) - AudibleMargin;
            (first, end, most) = sum > most ? (start, t + 1, sum) : (first, end, most);
        }

        return (first, end, most);
    }

    // The mean for a frame. A wrong word hurries through the states that do not fit, so a stay counts as the root of its length.
    private static double Shortfall(FrameFit[] frames, double acousticScore)
    {
        static float Capped(FrameFit frame) =>
            Math.Min(frame.Shortfall, frame.Contrast > 0 ? MostShortfall : MostShortfallInSilence);

        FrameFit[][] stays = [.. Stays(frames)];
        double mean = stays.Sum(stay => stay.Sum(Capped) / Math.Sqrt(stay.Length)) / stays.Sum(stay => Math.Sqrt(stay.Length));

        // A path that equalizes its frames fits them better than its states alone do.
        double alongPath = Math.Max(0, frames.Sum(frame => (double)frame.Best) - acousticScore);
        return alongPath < frames.Sum(Capped) ? alongPath / frames.Length : mean;
    }

    private static IEnumerable<FrameFit[]> Stays(FrameFit[] frames)
    {
        for (int first = 0, end = 1; end <= frames.Length; end++)
        {
            if (end == frames.Length || frames[end].State != frames[first].State)
            {
                yield return frames[first..end];
                first = end;
            }
        }
    }
}
