namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>How well a language model predicts a text.</summary>
/// <param name="Sentences">The end of each is predicted like a word.</param>
/// <param name="Words">All the words, known or not.</param>
/// <param name="Unknown">The words that the model lacks. They are not scored, and the history begins afresh after them.</param>
/// <param name="LogProbability">The natural log of the probability of the rest.</param>
public sealed record Perplexity(long Sentences, long Words, long Unknown, double LogProbability)
{
    /// <summary>The number of equally likely words that would be as hard to choose among.</summary>
    public double Value => Math.Exp(-LogProbability / (Words - Unknown + Sentences));

    internal static Perplexity Of(NGramModel model, IEnumerable<IReadOnlyList<string>> sentences)
    {
        (long count, long words, long unknown, double logProbability) = (0, 0, 0, 0);
        foreach (IReadOnlyList<string> sentence in sentences)
        {
            int state = model.Start;
            foreach (string word in sentence.Where(word => word is not (NGramTrie.SentenceStart or NGramTrie.SentenceEnd)))
            {
                int? number = model.NumberOf(word);
                WordArc arc = number is null ? new(0, NGramTrie.Root, 0) : model.Step(state, number.Value);
                (state, logProbability) = (arc.Next, logProbability + arc.LogProbability);
                words++;
                unknown += number is null ? 1 : 0;
            }

            logProbability += model.Final(state);
            count++;
        }

        return new(count, words, unknown, logProbability);
    }
}
