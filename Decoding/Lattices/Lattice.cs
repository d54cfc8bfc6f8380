using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Decoding.Lattices;

/// <summary>A word between two nodes of a lattice. Scores are natural logs, unweighted.</summary>
/// <param name="From">The node where it begins.</param>
/// <param name="To">The node where it ends.</param>
/// <param name="Word">The word or filler, or null for the step into the last node.</param>
/// <param name="IsFiller">Whether it is left out of sentences, and pays no word penalty.</param>
/// <param name="Acoustic">The log probability of its frames.</param>
/// <param name="Language">Its log probability in the grammar.</param>
public readonly record struct LatticeArc(int From, int To, string? Word, bool IsFiller, double Acoustic, double Language);

/// <summary>The likely paths through an utterance, from the first node to the last. Nodes are numbered from 0.</summary>
/// <remarks>Immutable.</remarks>
public sealed record Lattice
{
    // HMMs take overlapping frames for independent evidence, so they are far too sure of themselves. Dividing scores by this
    // is the usual cure.
    private const double Temperature = 15;

    internal Lattice(IReadOnlyList<int> frames, IReadOnlyList<LatticeArc> arcs, double languageWeight, double wordPenalty)
    {
        (Frames, Arcs) = ([.. frames], [.. arcs]);
        (LanguageWeight, WordPenalty) = (languageWeight, wordPenalty);
    }

    /// <summary>The id of the utterance.</summary>
    public string Id { get; internal init; } = "";

    /// <summary>For each node, the number of the utterance's frames before it.</summary>
    public IReadOnlyList<int> Frames { get; }

    /// <summary>The step between frames.</summary>
    public double FrameSeconds { get; internal init; }

    /// <summary>In order of target. Each leads to a higher node, so one loop over them is a forward pass.</summary>
    public IReadOnlyList<LatticeArc> Arcs { get; }

    /// <summary>The factor on language scores.</summary>
    public double LanguageWeight { get; }

    /// <summary>What is subtracted for each word.</summary>
    public double WordPenalty { get; }

    /// <summary>What an arc adds to the natural-log score of a path, as the search weighed it.</summary>
    public double Score(LatticeArc arc) => arc.Acoustic + LanguageWeight * arc.Language - (arc.IsFiller ? 0 : WordPenalty);

    /// <summary>For each arc, the share of all paths' probability that passes through it, by forward-backward.</summary>
    /// <remarks>Scores are first divided by 15, since HMMs are too sure of themselves.</remarks>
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

    /// <summary>Writes HTK's Standard Lattice Format (SLF), with words on the links and fillers as !NULL.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public void Save(string path) => AtomicFile.WriteText(path, Save);

    /// <summary>Writes SLF to a writer, which stays open.</summary>
    public void Save(TextWriter output) => LatticeFile.Write(output, this);

    private static double LogAdd(double a, double b) =>
        Math.Max(a, b) + (double.IsFinite(a - b) ? Math.Log(1 + Math.Exp(-Math.Abs(a - b))) : 0);
}
