using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Lattices;

/// <summary>
/// A word can be wrong in two ways. Another word of the grammar may fit as well, which lowers its posterior in the lattice.
/// Or nothing in the grammar fits, which no posterior can show: then its frames score far below the best of all the
/// model's states. The confidence is the product of a factor for each.
/// </summary>
internal static class Confidence
{
    // The misfit at which the second factor is one half.
    private const double DoubtfulMisfit = 0.4;

    /// <summary>Gives each word its confidence, and what can be said of its sound.</summary>
    public static WordSegment[] Rate(IReadOnlyList<WordSegment> segments, Lattice lattice, FrameFits fits)
    {
        WordSegment Rated(WordSegment word, double posterior)
        {
            var sound = WordSound.Of(
                [.. Enumerable.Range(word.FirstFrame, word.FrameCount).Select(fits.At)], word.FirstFrame, word.AcousticScore);
            double fit = 1 / (1 + Math.Pow(sound.Misfit / DoubtfulMisfit, 2));
            return word with { Confidence = Math.Min(1, posterior) * fit, Sound = sound };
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
}
