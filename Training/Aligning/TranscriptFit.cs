using AsrEngine.Data.Files;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using static System.FormattableString;

namespace AsrEngine.Training.Aligning;

/// <summary>How badly the worst stretch of an utterance fits the states that its transcript forces on it.</summary>
/// <param name="Misfit">
/// The log-likelihood by which the best of all states beats a frame's own, averaged over the stretch. This is Witt and Young's
/// goodness of pronunciation with its sign turned. It is near 0 for the right words, in noise too.
/// </param>
/// <param name="Frame">The middle of the stretch.</param>
internal readonly record struct TranscriptFit(double Misfit, int Frame)
{
    // In nats a frame, chosen on the development digits. The cap keeps one click from condemning a recording.
    private const float Poor = 7.5f, Cap = 20;

    // About the length of a short word, and enough states to stand for all.
    private const int StretchFrames = 30, ProbeStates = 48;

    public static TranscriptFit Of(IAcousticScorer scorer, int stateCount, Alignment alignment)
    {
        float[] deficits = Deficits(scorer, stateCount, alignment.Likeliest());
        int length = Math.Min(StretchFrames, deficits.Length);
        TranscriptFit worst = default;
        double sum = 0;
        for (int t = 0; t < deficits.Length; t++)
        {
            sum += deficits[t] - (t >= length ? deficits[t - length] : 0);
            worst = t + 1 >= length && sum / length > worst.Misfit ? new(sum / length, t - length / 2) : worst;
        }

        return worst;
    }

    /// <summary>A warning that names the poor fits, worst first, or null if there are none.</summary>
    public static (string Message, Listing Worst)? Report(
        IReadOnlyCollection<(string Id, TranscriptFit Fit)> all, double frameSeconds)
    {
        Listing worst = Listing.Some(
        [
            .. all.Where(each => each.Fit.Misfit > Poor)
                .OrderByDescending(each => each.Fit.Misfit).ThenBy(each => each.Id, StringComparer.Ordinal)
                .Select(each => Invariant($"{each.Id} (near {each.Fit.Frame * frameSeconds:F1} s)")),
        ]);
        return worst.All.Count == 0
            ? null
            : (Invariant($"{worst.All.Count} of {all.Count} recordings are a poor fit to their transcripts. ")
                + $"Worst first: {worst}. Listen for wrong or missing words there.", worst);
    }

    private static float[] Deficits(IAcousticScorer scorer, int stateCount, Occupation[] likeliest)
    {
        const int Block = IAcousticScorer.BlockFrames;
        int probes = Math.Min(stateCount, ProbeStates);
        int[] spread = [.. Enumerable.Range(0, probes).Select(i => (int)((long)i * stateCount / probes))];
        float[] deficits = new float[likeliest.Length], scores = new float[(probes + Block) * Block];
        for (int first = 0; first < deficits.Length; first += Block)
        {
            int count = Math.Min(Block, deficits.Length - first);
            int[] states = [.. spread.Union(likeliest.Skip(first).Take(count).Select(each => each.State))];
            scorer.Score(first, count, states, scores);
            for (int f = 0; f < count; f++)
            {
                float own = scores[Array.IndexOf(states, likeliest[first + f].State) * Block + f];
                float best = own;
                for (int probe = 0; probe < probes; probe++)
                {
                    best = Math.Max(best, scores[probe * Block + f]);
                }

                deficits[first + f] = Math.Min(Cap, best - own);
            }
        }

        return deficits;
    }
}
