namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>Makes one n-gram model out of others: by pruning, and by interpolation.</summary>
internal static class NGramEditing
{
    private const int Root = NGramTrie.Root;

    // Keeps a ratio finite where a history's own words take all the probability.
    private const double LeastMass = 1e-7;

    /// <summary>
    /// Keeps the unigrams and, up to a total, the n-grams whose loss would most raise the relative entropy (Stolcke 1998).
    /// </summary>
    public static NGramModel Prune(NGramModel model, int most)
    {
        NGramTrie trie = model.ToTrie(), pruned = new();
        double[] losses = Losses(model, trie);
        for (int number = trie.Count - 1; number > Root; number--)
        {
            losses[trie[number].History] = Math.Max(losses[trie[number].History], losses[number]);
        }

        // The sort is stable, so a history comes before the n-grams that it is kept for.
        int[] numbers = new int[trie.Count];
        pruned.AddWords(trie.Words);
        foreach (int number in Enumerable.Range(1, trie.Count - 1).OrderByDescending(number => losses[number])
            .TakeWhile((number, taken) => taken < most || trie[number].History == Root))
        {
            numbers[number] = pruned.Add(numbers[trie[number].History], trie[number].Word);
            pruned[numbers[number]].LogProbability = trie[number].LogProbability;
        }

        return Normalised(pruned, model.Counts.Count);
    }

    /// <summary>Gives each n-gram of any of the models the weighted sum of the probabilities that they give it.</summary>
    public static NGramModel Interpolate(params (NGramModel Model, double Weight)[] parts)
    {
        NGramTrie union = new();
        foreach (NGramTrie trie in parts.Select(part => part.Model.ToTrie()))
        {
            int[] numbers = new int[trie.Count];
            for (int number = Root + 1; number < trie.Count; number++)
            {
                (int history, int word, _, _) = trie[number];
                numbers[number] = union.Add(numbers[history], word < 0 ? word : union.AddWord(trie.Words[word]));
            }
        }

        double[] sums = new double[union.Count];
        foreach ((NGramModel model, double weight) in parts)
        {
            int[] states = new int[union.Count];
            for (int number = Root + 1; number < union.Count; number++)
            {
                (int history, int word, _, _) = union[number];
                WordArc arc = model.Step(states[history], word < 0 ? word : model.NumberOf(union.Words[word]) ?? int.MaxValue);
                (states[number], sums[number]) = (arc.Next, sums[number] + weight * Math.Exp(arc.LogProbability));
                union[number].LogProbability = (float)Math.Log(sums[number]);
            }
        }

        return Normalised(union, parts.Max(part => part.Model.Counts.Count));
    }

    /// <summary>
    /// Without h w, the weight a of h becomes a', and the loss is
    /// P(h) (P(w | h) ln(P(w | h) / (a' P(w | h'))) + spare ln(a / a')),
    /// where h' is h less its first word, and spare is the probability of the words that back off from h.
    /// </summary>
    private static double[] Losses(NGramModel model, NGramTrie trie)
    {
        var (shorter, spare, spareShorter) = Masses(trie, model.Counts.Count, setsWeights: false);
        double[] joint = new double[trie.Count], losses = new double[trie.Count];
        joint[Root] = 1;
        for (int number = Root + 1; number < trie.Count; number++)
        {
            int history = trie[number].History;
            double own = Math.Exp(trie[number].LogProbability);
            double weight = spare[history] / spareShorter[history];
            double without = (spare[history] + own) / (spareShorter[history] + shorter[number]);

            // A sentence begins as often as one ends.
            joint[number] = joint[history] * (trie[number].Word == NGramTrie.StartMark ? Math.Exp(model.Final(Root)) : own);
            losses[number] = history == Root ? double.PositiveInfinity
                : Math.Min(double.MaxValue, joint[history]
                    * (own * Math.Log(own / (without * shorter[number])) + spare[history] * Math.Log(weight / without)));
            losses[number] = double.IsNaN(losses[number]) ? 0 : losses[number];
        }

        return losses;
    }

    private static NGramModel Normalised(NGramTrie trie, int order)
    {
        Masses(trie, order, setsWeights: true);
        return new(trie, order);
    }

    /// <summary>
    /// For each n-gram h w, P(w | h'); and for each history h, what its own words leave of P(. | h) and of P(. | h').
    /// The ratio of those two is the back-off weight with which P(. | h) sums to one.
    /// </summary>
    private static (double[] Shorter, double[] Spare, double[] SpareShorter) Masses(NGramTrie trie, int order, bool setsWeights)
    {
        int[] suffixes = new int[trie.Count];
        double[] shorter = new double[trie.Count], spare = new double[trie.Count], spareShorter = new double[trie.Count];
        Array.Fill(spare, 1);
        Array.Fill(spareShorter, 1);
        foreach (List<int> numbers in trie.ByOrder(order).Skip(1))
        {
            foreach (int number in numbers)
            {
                (int history, int word, float logProbability, _) = trie[number];
                (int suffix, double backOff) = (suffixes[history], 0);
                for (; suffix != Root && trie.Find(suffix, word) is null; suffix = suffixes[suffix])
                {
                    backOff += trie[suffix].LogBackOff;
                }

                suffixes[number] = trie.Find(suffix, word) ?? Root;
                shorter[number] = suffixes[number] == Root ? 0 : Math.Exp(backOff + trie[suffixes[number]].LogProbability);
                spare[history] = Math.Max(spare[history] - Math.Exp(logProbability), LeastMass);
                spareShorter[history] = Math.Max(spareShorter[history] - shorter[number], LeastMass);
                trie[history].LogBackOff =
                    setsWeights ? (float)Math.Log(spare[history] / spareShorter[history]) : trie[history].LogBackOff;
            }
        }

        return (shorter, spare, spareShorter);
    }
}
