namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// Interpolated Kneser-Ney smoothing (Chen and Goodman 1998), with one discount D for each order:
/// P(w | h) = (c(h w) - D) / c(h .) + backoff(h) P(w | shorter h), where backoff(h) = D * (kinds of word after h) / c(h .).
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
            double discount = Discount(numbers.Select(number => counts[number]));
            foreach (int number in numbers)
            {
                totals[trie[number].History] += counts[number];
                spare[trie[number].History] += Math.Min(counts[number], discount);
            }

            foreach (int number in numbers)
            {
                int history = trie[number].History;
                double shorter = history == NGramTrie.Root ? 1.0 / numbers.Count : probabilities[suffixes[number]];
                probabilities[number] = (Math.Max(counts[number] - discount, 0) + spare[history] * shorter) / totals[history];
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
    /// Ney's estimate n1 / (n1 + 2 n2), from the numbers of n-grams seen once and twice, kept sane on tiny texts.
    /// </summary>
    private static double Discount(IEnumerable<long> counts)
    {
        double once = counts.Count(count => count == 1), twice = counts.Count(count => count == 2);
        return once == 0 ? 0.5 : Math.Clamp(once / (once + 2 * twice), 0.1, 0.9);
    }
}
