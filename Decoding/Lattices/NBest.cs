namespace AsrEngine.Decoding.Lattices;

/// <summary>A sentence, and the score of its best path.</summary>
internal sealed record ScoredSentence(IReadOnlyList<string> Words, double LogLikelihood);

/// <summary>The best distinct sentences of a lattice.</summary>
internal static class NBest
{
    /// <summary>
    /// Each node keeps the best <paramref name="count"/> distinct word sequences that reach it. That is exact: one that is
    /// dropped is beaten by so many others, however it goes on.
    /// </summary>
    public static IReadOnlyList<ScoredSentence> Of(Lattice lattice, int count)
    {
        // A sequence is a number that stands for a shorter sequence and one more word. 0 is the empty one.
        List<(int Before, string Word)> sequences = [(0, "")];
        Dictionary<(int Before, string Word), int> numbers = [];
        var best = new (int Sequence, double Score)[lattice.Frames.Count][];
        best[0] = [(0, 0)];
        foreach (IGrouping<int, LatticeArc> arriving in lattice.Arcs.GroupBy(arc => arc.To))
        {
            IEnumerable<(int Sequence, double Score)> paths =
                from arc in arriving
                from path in best[arc.From]
                let score = path.Score + lattice.Score(arc)
                orderby score descending
                select (arc.IsFiller ? path.Sequence : Extend(path.Sequence, arc.Word!), score);
            best[arriving.Key] = [.. paths.DistinctBy(path => path.Sequence).Take(count)];
        }

        return [.. best[^1].Select(path => new ScoredSentence(WordsOf(path.Sequence), path.Score))];

        int Extend(int sequence, string word)
        {
            if (numbers.TryAdd((sequence, word), sequences.Count))
            {
                sequences.Add((sequence, word));
            }

            return numbers[(sequence, word)];
        }

        List<string> WordsOf(int sequence)
        {
            List<string> words = [];
            for (; sequence != 0; sequence = sequences[sequence].Before)
            {
                words.Add(sequences[sequence].Word);
            }

            words.Reverse();
            return words;
        }
    }
}
