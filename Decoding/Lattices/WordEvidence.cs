using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;

namespace AsrEngine.Decoding.Lattices;

/// <summary>
/// A word can be wrong in two ways. Another word of the grammar may fit as well, which lowers its posterior in the lattice.
/// Or nothing in the grammar fits, which no posterior can show: then its frames score far below the best of all the states.
/// </summary>
internal static class WordEvidence
{
    /// <summary>Gives each segment what verification and confidences are made from.</summary>
    public static WordSegment[] Gather(IReadOnlyList<WordSegment> segments, Lattice lattice, FrameFits fits)
    {
        WordSegment Measured(WordSegment word, double posterior)
        {
            IEnumerable<int> frames = Enumerable.Range(word.FirstFrame, word.FrameCount);
            if (word.IsFiller)
            {
                return word with { Match = MatchCues.Of([.. frames.Select(fits.MatchAt)]) };
            }

            FrameFit[] own = [.. frames.Select(fits.At)];

            // A path that equalizes its frames fits them better than its states alone do.
            double alongPath = Math.Max(0, own.Sum(frame => (double)frame.Best) - word.AcousticScore);
            double ofStates = own.Sum(frame => (double)frame.Shortfall);
            double share = alongPath < ofStates ? alongPath / ofStates : 1;
            return word with
            {
                Posterior = Math.Min(1, posterior),
                Match = MatchCues.Of([.. own.Select(frame => frame.Match)]).Scaled(share),
                Sound = WordSound.Of(own, word.FirstFrame, word.AcousticScore),
            };
        }

        return [.. segments.Zip(WordPosteriors(segments, lattice), Measured)];
    }

    /// <summary>Gives each word what verification needs, in place of its phones.</summary>
    public static WordSegment[] Sounds(IReadOnlyList<WordSegment> segments, FrameFits fits)
    {
        WordSound SoundOf(WordSegment word) => WordSound.Of(
            [.. Enumerable.Range(word.FirstFrame, word.FrameCount).Select(fits.At)], word.FirstFrame, word.AcousticScore);
        return [.. segments.Select(word => word with { Sound = word.IsFiller ? default : SoundOf(word), Units = [] })];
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
}
