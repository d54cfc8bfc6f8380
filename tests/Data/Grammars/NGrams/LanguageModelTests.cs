using System.Buffers.Binary;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;

namespace AsrEngine.Data.Tests.Grammars.NGrams;

public sealed class LanguageModelTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_binary_model_scores_as_its_ARPA_file_and_gives_it_back()
    {
        LanguageModel.Estimate(Text(1, 2000), 3).Save(_folder["a.arpa"]);
        LanguageModel text = LanguageModel.Load(_folder["a.arpa"]);
        text.Save(_folder["a.bin"]);
        LanguageModel binary = LanguageModel.Load(_folder["a.bin"]);
        binary.Save(_folder["b.arpa"]);

        Assert.Equal(text.Measure(Text(2, 100)), binary.Measure(Text(2, 100)));
        Assert.Equal(File.ReadAllText(_folder["a.arpa"]), File.ReadAllText(_folder["b.arpa"]));
        AssertSumsToOne(binary);
    }

    [Fact]
    public void A_damaged_binary_model_is_refused_and_one_with_a_fitted_checksum_is_refused_or_harmless()
    {
        byte[] good = NGramFile.ToBytes(LanguageModel.Estimate(Text(1, 2), 3).Automaton);
        for (int at = NGramFile.Signature.Length; at < good.Length; at++)
        {
            byte[] bad = [.. good];
            bad[at] ^= (byte)(1 << (at / 4 % 8));
            Assert.Throws<InputException>(() => NGramFile.Read(good.AsMemory(0, at), "cut"));
            Assert.Throws<InputException>(() => NGramFile.Read(bad, "flipped"));

            BinaryPrimitives.WriteUInt32LittleEndian(bad.AsSpan(12), Crc32C.Of(bad.AsSpan(16)));
            Exception failure = Record.Exception(() =>
            {
                NGramModel model = NGramFile.Read(bad, "forged");
                model.LogProbability(model.Words);
                new LanguageModel(model).Save(TextWriter.Null);
            });
            Assert.True(failure is null or InputException, $"{at}: {failure}");
        }
    }

    [Fact]
    public void Pruning_keeps_every_word_and_a_distribution()
    {
        LanguageModel full = LanguageModel.Estimate(Text(1, 2000), 3);
        LanguageModel small = full.Prune(150), unigrams = full.Prune(1);
        double Perplexity(LanguageModel model) => model.Measure(Text(2, 300)).Value;

        Assert.Equal(150, small.Counts.Sum());
        Assert.Equal(full.Words, unigrams.Words);
        AssertSumsToOne(small);
        Assert.Equal(Perplexity(full), Perplexity(full.Prune(int.MaxValue)), 1e-3);
        Assert.InRange(Perplexity(small), Perplexity(full), Perplexity(unigrams));
    }

    [Fact]
    public void The_bigrams_that_stay_are_those_whose_loss_alone_costs_most_by_brute_force()
    {
        NGramModel model = LanguageModel.Estimate(Text(3, 100), 2).Automaton;
        int[] words = [NGramTrie.EndMark, .. Enumerable.Range(0, model.Words.Count)];
        double P(int state, int word) => Math.Exp(model.Step(state, word).LogProbability);
        NGramTrie all = model.ToTrie(), kept = NGramEditing.Prune(model, model.Counts[0] + 60).ToTrie();
        double Loss(int bigram)
        {
            int first = all[all[bigram].History].Word, state = model.Step(0, first).Next;
            int[] backing = [.. words.Where(word => all.Find(all[bigram].History, word) is null || word == all[bigram].Word)];
            double weight = backing.Sum(word => P(state, word)) / backing.Sum(word => P(0, word));
            return P(0, Math.Max(first, NGramTrie.EndMark))
                * backing.Sum(word => P(state, word) * Math.Log(P(state, word) / (weight * P(0, word))));
        }

        HashSet<string> stayed = [.. kept.ByOrder(2)[1].Select(kept.TextOf)];
        ILookup<bool, double> losses = all.ByOrder(2)[1].ToLookup(bigram => stayed.Contains(all.TextOf(bigram)), Loss);
        Assert.Equal(60, losses[true].Count());
        Assert.True(losses[true].Min() >= losses[false].Max() - 1e-7);
    }

    [Fact]
    public void An_interpolation_gives_its_n_grams_the_weighted_sum()
    {
        LanguageModel one = LanguageModel.Estimate(["a b c", "a b", "c a"], 3), other = LanguageModel.Estimate(["A D", "B A"], 2);
        LanguageModel mixed = one.Interpolate(other, 0.25);
        static double After(LanguageModel model, string first, string second) => Math.Exp(model.Automaton.Step(
            model.Automaton.Step(model.Automaton.Start, model.Automaton.NumberOf(first).Value).Next,
            model.Automaton.NumberOf(second).Value).LogProbability);

        Assert.Equal(["a", "b", "c", "D"], mixed.Words);
        Assert.Equal(0.75 * After(one, "a", "b") + 0.25 * After(other, "A", "B"), After(mixed, "a", "b"), 1e-6);
        AssertSumsToOne(mixed);
    }

    private static IEnumerable<string> Text(int seed, int sentences)
    {
        Random random = new(seed);
        int word = 0;
        int Next() => word = random.Next(2) == 0 ? (7 * word + 1) % 40 : (int)Math.Pow(41, random.NextDouble()) - 1;
        return [.. Enumerable.Range(0, sentences).Select(_ => string.Join(' ', new int[6].Select(_ => $"w{Next()}")))];
    }

    private static void AssertSumsToOne(LanguageModel language)
    {
        (NGramModel model, Random random) = (language.Automaton, new(1));
        for (int step = 0, state = model.Start; step < 200; step++)
        {
            WordArc[] arcs = [.. Enumerable.Range(0, model.Words.Count).Select(word => model.Step(state, word))];
            Assert.Equal(1, Math.Exp(model.Final(state)) + arcs.Sum(arc => Math.Exp(arc.LogProbability)), 1e-3);
            state = step % 7 == 6 ? model.Start : arcs[random.Next(arcs.Length)].Next;
        }
    }
}
