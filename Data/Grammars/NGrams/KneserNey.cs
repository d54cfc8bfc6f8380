namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// Interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998), whose discount D depends on the order and the count:
/// P(w | h) = (c(h w) - D) / c(h .) + backoff(h) P(w | shorter h), where backoff(h) = (the sum of D after h) / c(h .).
/// Below the highest order, c counts the different words that an n-gram follows, not how often it occurs.
/// </summary>
internal static class KneserNey
{
    /// <param name="sentences">The text.</param>
    /// <param name="order">The length of the longest n-grams.</param>
    /// <param name="vocabulary">Words to allow even if the text lacks them.</param>
    public static NGramTrie Estimate(IEnumerable<IReadOnlyList<string>> sentences, int order, IEnumerable<string> vocabulary)
    {
        NGramTrie trie = new();
        (List<long> counts, List<int> suffixes) = Count(trie, sentences, order);
        foreach (string word in vocabulary)
        {
            trie.Add(NGramTrie.Root, trie.AddWord(word));
        }

        counts.AddRange(new long[trie.Count - counts.Count]);
        int start = trie.Add(NGramTrie.Root, NGramTrie.StartMark);
        double[] totals = new double[trie.Count], spare = new double[trie.Count], probabilities = new double[trie.Count];
        foreach (List<int> numbers in trie.ByOrder(order))
        {
            numbers.Remove(start);
            double[] discounts = Discounts(numbers.Select(number => counts[number]));
            double DiscountOf(int number) => discounts[Math.Min(counts[number], discounts.Length - 1)];
            foreach (int number in numbers)
            {
                totals[trie[number].History] += counts[number];
                spare[trie[number].History] += DiscountOf(number);
            }

            foreach (int number in numbers)
            {
                int history = trie[number].History;
                double shorter = history == NGramTrie.Root ? 1.0 / numbers.Count : probabilities[suffixes[number]];
                probabilities[number] = (counts[number] - DiscountOf(number) + spare[history] * shorter) / totals[history];
                trie[number].LogProbability = (float)Math.Log(probabilities[number]);
                trie[history].LogBackOff = (float)Math.Log(spare[history] / totals[history]);
            }
        }

        trie[start].LogProbability = float.NegativeInfinity;
        return trie;
    }

    /// <summary>For each n-gram, its count, and the n-gram that is left without its first word.</summary>
    private static (List<long> Counts, List<int> Suffixes) Count(
        NGramTrie trie, IEnumerable<IReadOnlyList<string>> sentences, int order)
    {
        int start = trie.Add(NGramTrie.Root, NGramTrie.StartMark);
        List<long> counts = [0, 0];
        List<int> suffixes = [NGramTrie.Root, NGramTrie.Root];
        foreach (IReadOnlyList<string> sentence in sentences)
        {
            // The n-grams that end at the last word, shortest first.
            List<int> ends = [NGramTrie.Root, start];
            foreach (int word in sentence.Select(trie.AddWord).Where(word => word >= 0).Append(NGramTrie.EndMark))
            {
                ends = [NGramTrie.Root, .. ends.Take(order).Select(history => trie.Add(history, word))];
                for (int length = 1; length < ends.Count; length++)
                {
                    if (ends[length] == counts.Count)
                    {
                        counts.Add(0);
                        suffixes.Add(ends[length - 1]);
                        counts[ends[length - 1]]++;
                    }
                }

                // The longest is of the highest order or begins the sentence. Either way no word before it can be counted.
                counts[ends[^1]]++;
            }
        }

        return (counts, suffixes);
    }

    /// <summary>
    /// The discounts for counts of 0, 1, 2 and more: D(k) = k - (k + 1) Y n(k + 1) / n(k), where n(k) n-grams have the count k
    /// and Y = n(1) / (n(1) + 2 n(2)). A text too small for that gets Ney's one discount Y, kept within sane limits.
    /// </summary>
    private static double[] Discounts(IEnumerable<long> counts)
    {
        const int Enough = 20;
        double[] n = new double[6];
        foreach (long count in counts)
        {
            n[Math.Min(count, 5)]++;
        }

        double y = n[1] == 0 ? 0.5 : Math.Clamp(n[1] / (n[1] + 2 * n[2]), 0.1, 0.9);
        double Modified(int k) => Math.Clamp(k - (k + 1) * y * n[k + 1] / n[k], 0.1, k - 0.02);
        return n[1..5].Min() < Enough ? [0, y] : [0, Modified(1), Modified(2), Modified(3)];
    }
}
