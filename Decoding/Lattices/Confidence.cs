using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Lattices;

/// <summary>
/// A word can be wrong in two ways. Another word of the grammar may fit as well, which lowers its posterior in the lattice.
/// Or nothing in the grammar fits, which no posterior can show: then its frames score far below the best of all the
/// model's states. The confidence is the product of a factor for each.
/// </summary>
internal static class Confidence
{
    // A right word that was clipped or hit by a click has a few frames that fit terribly. No frame may count for more than this.
    private const float MostShortfall = 5;

    // The misfit at which the second factor is one half.
    private const double DoubtfulMisfit = 0.35;

    // A frame is audible if its state beats the fillers by more than the first number of nats, and counts for at most the second.
    private const float AudibleMargin = 4, MostAudible = 20;

    // The fit is judged on the audible frames, and this many on each side.
    private const int NearFrames = 15;

    /// <summary>Gives each word its confidence, and the frames in which it can be heard.</summary>
    public static WordSegment[] Rate(IReadOnlyList<WordSegment> segments, Lattice lattice, FrameFits fits)
    {
        WordSegment Rated(WordSegment word, double posterior)
        {
            FrameFit[] frames = [.. Enumerable.Range(word.FirstFrame, word.FrameCount).Select(fits.At)];
            WordSegment heard = WithAudiblePart(word, frames);
            double misfit = Misfit(heard, frames), fit = 1 / (1 + Math.Pow(misfit / DoubtfulMisfit, 2));
            return heard with { Confidence = Math.Min(1, posterior) * fit, Misfit = misfit };
        }

        double[] posteriors = WordPosteriors(segments, lattice);
        return [.. segments.Select((word, i) => word.IsFiller ? word : Rated(word, posteriors[i]))];
    }

    /// <summary>
    /// For each segment, the summed posterior of the arcs that have its word at its middle frame, whatever their ends.
    /// </summary>
    private static double[] WordPosteriors(IReadOnlyList<WordSegment> segments, Lattice lattice)
    {
        // In half frames, and odd, so that a middle is never equal to a boundary.
        int[] middles = [.. segments.Select(segment => 2 * (segment.FirstFrame + segment.FrameCount / 2) + 1)];
        double[] sums = new double[segments.Count], posteriors = lattice.Posteriors();
        for (int a = 0; a < posteriors.Length; a++)
        {
            LatticeArc arc = lattice.Arcs[a];
            int i = ~Array.BinarySearch(middles, 2 * lattice.Frames[arc.From]);
            for (; i < middles.Length && middles[i] < 2 * lattice.Frames[arc.To]; i++)
            {
                sums[i] += arc.Word == segments[i].Word || (arc.IsFiller && segments[i].IsFiller) ? posteriors[a] : 0;
            }
        }

        return sums;
    }

    // Misfit = mean shortfall / sqrt(mean contrast), since a log-likelihood ratio spreads as the root of its mean.
    // Noise blurs all states alike, so without the contrast a word made of mere noise would seem to fit well.
    private static double Misfit(WordSegment word, FrameFit[] frames)
    {
        // A path that equalizes its frames fits them better than its states alone do.
        double alongPath = Math.Max(0, frames.Sum(frame => (double)frame.Best) - word.AcousticScore);
        int first = word.Audible.Start.Value - word.FirstFrame, end = word.Audible.End.Value - word.FirstFrame;
        FrameFit[] near = frames[Math.Max(0, first - NearFrames)..Math.Min(frames.Length, end + NearFrames)];
        double shortfall = Math.Min(alongPath, near.Sum(frame => Math.Min(frame.Shortfall, MostShortfall)));
        double misfit = shortfall / Math.Sqrt(near.Length * near.Sum(frame => frame.Contrast));
        return double.IsNaN(misfit) ? double.PositiveInfinity : misfit;
    }

    // The run of frames with the greatest sum of evidence. A word's first and last states often soak up the noise around it.
    private static WordSegment WithAudiblePart(WordSegment word, FrameFit[] frames)
    {
        (int first, int end, int start, float most, float sum) = (0, 0, 0, 0, 0);
        for (int t = 0; t < frames.Length; t++)
        {
            (start, sum) = sum > 0 ? (start, sum) : (t, 0);
            sum += Math.Min(frames[t].OverFillers, MostAudible) - AudibleMargin;
            (first, end, most) = sum > most ? (start, t + 1, sum) : (first, end, most);
        }

        return word with { Audible = (word.FirstFrame + first)..(word.FirstFrame + end), Evidence = most };
    }
}
