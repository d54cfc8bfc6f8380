namespace AsrEngine.Decoding.Lattices;

/// <summary>A word between two nodes of a lattice. Scores are natural logs, unweighted.</summary>
/// <param name="From">The node where it begins.</param>
/// <param name="To">The node where it ends.</param>
/// <param name="Word">The word or filler, or null for the step into the last node.</param>
/// <param name="IsFiller">Whether it is left out of sentences, and pays no word penalty.</param>
/// <param name="Acoustic">The log probability of its frames.</param>
/// <param name="Language">Its log probability in the grammar.</param>
internal readonly record struct LatticeArc(int From, int To, string? Word, bool IsFiller, double Acoustic, double Language);

/// <summary>The likely paths through an utterance, from the first node to the last.</summary>
/// <param name="Frames">For each node, the number of frames before it.</param>
/// <param name="Arcs">In order of target. Each leads to a higher node.</param>
/// <param name="LanguageWeight">The factor on language scores.</param>
/// <param name="WordPenalty">Subtracted for each word.</param>
internal sealed record Lattice(
    IReadOnlyList<int> Frames, IReadOnlyList<LatticeArc> Arcs, double LanguageWeight, double WordPenalty)
{
    // HMMs take overlapping frames for independent evidence, so they are far too sure of themselves. Dividing scores by this
    // is the usual cure.
    private const double Temperature = 15;

    public double Score(LatticeArc arc) => arc.Acoustic + LanguageWeight * arc.Language - (arc.IsFiller ? 0 : WordPenalty);

    /// <summary>For each arc, the share of all paths' probability that passes through it, by forward-backward.</summary>
    public double[] Posteriors()
    {
        double[] forward = new double[Frames.Count], backward = new double[Frames.Count];
        forward.AsSpan(1).Fill(double.NegativeInfinity);
        backward.AsSpan(..^1).Fill(double.NegativeInfinity);
        foreach (LatticeArc arc in Arcs)
        {
            forward[arc.To] = LogAdd(forward[arc.To], forward[arc.From] + Score(arc) / Temperature);
        }

        double[] posteriors = new double[Arcs.Count];
        for (int i = Arcs.Count - 1; i >= 0; i--)
        {
            double onward = Score(Arcs[i]) / Temperature + backward[Arcs[i].To];
            backward[Arcs[i].From] = LogAdd(backward[Arcs[i].From], onward);
            posteriors[i] = Math.Exp(forward[Arcs[i].From] + onward - forward[^1]);
        }

        return posteriors;
    }

    private static double LogAdd(double a, double b) =>
        Math.Max(a, b) + (double.IsFinite(a - b) ? Math.Log(1 + Math.Exp(-Math.Abs(a - b))) : 0);
}
