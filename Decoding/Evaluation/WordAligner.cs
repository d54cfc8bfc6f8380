namespace AsrEngine.Decoding.Evaluation;

/// <summary>Finds the cheapest edits that turn a reference into a hypothesis, at the costs of NIST's sclite.</summary>
public static class WordAligner
{
    private const int SubstitutionCost = 4, GapCost = 3;

    /// <summary>Aligns two strings of words. Letter case is ignored unless another comparer is given.</summary>
    public static WordAlignment Align(IReadOnlyList<string> reference, IReadOnlyList<string> hypothesis, StringComparer? comparer = null)
    {
        comparer ??= StringComparer.OrdinalIgnoreCase;
        int[,] cost = new int[reference.Count + 1, hypothesis.Count + 1];
        int Diagonal(int r, int h) => cost[r - 1, h - 1] + (comparer.Equals(reference[r - 1], hypothesis[h - 1]) ? 0 : SubstitutionCost);
        for (int r = 0; r <= reference.Count; r++)
        {
            for (int h = 0; h <= hypothesis.Count; h++)
            {
                cost[r, h] = r == 0 || h == 0 ? GapCost * (r + h) : Math.Min(Diagonal(r, h), GapCost + Math.Min(cost[r - 1, h], cost[r, h - 1]));
            }
        }

        List<WordPair> pairs = [];
        for (int r = reference.Count, h = hypothesis.Count; r + h > 0;)
        {
            pairs.Add(r > 0 && h > 0 && cost[r, h] == Diagonal(r, h)
                ? new(cost[r, h] == cost[r - 1, h - 1] ? WordEdit.Correct : WordEdit.Substitution, reference[--r], hypothesis[--h])
                : h > 0 && cost[r, h] == cost[r, h - 1] + GapCost ? new(WordEdit.Insertion, null, hypothesis[--h])
                : new(WordEdit.Deletion, reference[--r], null));
        }

        pairs.Reverse();
        return new(pairs);
    }
}
