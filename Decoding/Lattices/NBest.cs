using System.Runtime.InteropServices;

namespace AsrEngine.Decoding.Lattices;

/// <summary>A sentence, and the score of its best path.</summary>
internal sealed record ScoredSentence(IReadOnlyList<string> Words, double LogLikelihood);

/// <summary>
/// The best distinct sentences of a lattice, by A* search over their beginnings (Mohri and Riley, 2002). A prefix stands for
/// all the paths that have its words, so none is met twice. The best score from each node to the end is known exactly,
/// so each prefix that is taken up leads straight to the next best sentence.
/// </summary>
internal sealed class NBest
{
    /// <summary>The share by which two sums of the same scores may differ.</summary>
    private const double Rounding = 1e-9;

    // For each node, the arcs that leave it, with the best path's first.
    private readonly List<Step>[] _leaving;

    // The ways not yet taken. Each leads to a sentence with its score, so no more are kept than sentences are wanted.
    private readonly SortedSet<Way> _pending = new(Comparer<Way>.Create((a, b) => (b.Score, a.Age).CompareTo((a.Score, b.Age))));
    private long _ways;

    // Enough sentences are known to score above this, so no path that must end below it is followed.
    private double _floor = double.NegativeInfinity;

    private NBest(Lattice lattice)
    {
        _leaving = [.. lattice.Frames.Select(_ => new List<Step>())];
        double[] toEnd = new double[lattice.Frames.Count];
        toEnd.AsSpan(..^1).Fill(double.NegativeInfinity);
        foreach (LatticeArc arc in lattice.Arcs.Reverse())
        {
            Step step = new(arc.To, arc.IsFiller ? null : arc.Word, lattice.Score(arc), lattice.Score(arc) + toEnd[arc.To]);
            _leaving[arc.From].Add(step);
            toEnd[arc.From] = Math.Max(toEnd[arc.From], step.ToEnd);
        }

        Array.ForEach(_leaving, steps => steps.Sort((a, b) => b.ToEnd.CompareTo(a.ToEnd)));
    }

    public static IReadOnlyList<ScoredSentence> Of(Lattice lattice, int count)
    {
        NBest search = new(lattice);
        List<ScoredSentence> sentences = [];
        search.Offer(search.WaysOn(search.Reach(null, "", new() { [0] = 0 })), count);
        while (search._pending.Min is { } way)
        {
            search._pending.Remove(way);
            while (way.Word is not null)
            {
                List<Way> ways = search.WaysOn(search.Extend(way.From, way.Word));
                ways.Sort(search._pending.Comparer);
                way = ways[0];
                search.Offer(ways[1..], count - sentences.Count - 1);
            }

            sentences.Add(new(way.From.Words(), way.Score));
        }

        // Rounding can swap two that all but tie.
        return [.. sentences.OrderByDescending(sentence => sentence.LogLikelihood)];
    }

    private void Offer(List<Way> ways, int wanted)
    {
        ways.ForEach(way => _pending.Add(way));
        while (_pending.Count > wanted)
        {
            Way worst = _pending.Max!;
            _pending.Remove(worst);
            _floor = Math.Max(_floor, worst.Score - Rounding * (1 + Math.Abs(worst.Score)));
        }
    }

    private List<Way> WaysOn(Prefix prefix)
    {
        Dictionary<string, double> best = [];
        foreach (var (node, score) in prefix.Nodes)
        {
            foreach (Step step in StepsFrom(node, score))
            {
                if (step.Word is not null)
                {
                    Raise(best, step.Word, score + step.ToEnd);
                }
            }
        }

        List<Way> ways = prefix.Nodes.TryGetValue(_leaving.Length - 1, out double end) ? [new(prefix, null, end, _ways++)] : [];
        foreach (var (word, score) in best)
        {
            ways.Add(new(prefix, word, score, _ways++));
        }

        return ways;
    }

    private Prefix Extend(Prefix prefix, string word)
    {
        Dictionary<int, double> nodes = [];
        foreach (var (node, score) in prefix.Nodes)
        {
            foreach (Step step in StepsFrom(node, score))
            {
                if (step.Word == word)
                {
                    Raise(nodes, step.To, score + step.Score);
                }
            }
        }

        return Reach(prefix.Last, word, nodes);
    }

    /// <summary>Adds the nodes that fillers lead on to. Arcs lead upwards, so the lowest node's score is final.</summary>
    private Prefix Reach(WordLink? before, string word, Dictionary<int, double> nodes)
    {
        PriorityQueue<int, int> unvisited = new(nodes.Keys.Select(node => (node, node)));
        while (unvisited.TryDequeue(out int node, out _))
        {
            foreach (Step step in StepsFrom(node, nodes[node]))
            {
                if (step.Word is null && Raise(nodes, step.To, nodes[node] + step.Score))
                {
                    unvisited.Enqueue(step.To, step.To);
                }
            }
        }

        return new(new(before, word), nodes);
    }

    private ReadOnlySpan<Step> StepsFrom(int node, double score)
    {
        ReadOnlySpan<Step> steps = CollectionsMarshal.AsSpan(_leaving[node]);
        int count = 0;
        while (count < steps.Length && score + steps[count].ToEnd > _floor)
        {
            count++;
        }

        return steps[..count];
    }

    /// <summary>Keeps the better score for a key, and tells whether the key is new.</summary>
    private static bool Raise<TKey>(Dictionary<TKey, double> scores, TKey key, double score)
        where TKey : notnull
    {
        ref double held = ref CollectionsMarshal.GetValueRefOrAddDefault(scores, key, out bool exists);
        held = exists ? Math.Max(held, score) : score;
        return !exists;
    }

    /// <summary>An arc, with no word if it is a filler, and the best score of a path that begins with it.</summary>
    private readonly record struct Step(int To, string? Word, double Score, double ToEnd);

    private sealed record WordLink(WordLink? Before, string Word);

    /// <summary>The first words of some sentences, and the best score with which they reach each node.</summary>
    private sealed record Prefix(WordLink Last, Dictionary<int, double> Nodes)
    {
        public List<string> Words()
        {
            List<string> words = [];
            for (WordLink link = Last; link.Before is not null; link = link.Before)
            {
                words.Add(link.Word);
            }

            words.Reverse();
            return words;
        }
    }

    /// <summary>One more word, or with null the end, and the score of the best sentence that goes that way.</summary>
    private sealed record Way(Prefix From, string? Word, double Score, long Age);
}
