using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using static System.FormattableString;

namespace AsrEngine.Data.Tests.Grammars.NGrams;

public sealed class NGramTests : IDisposable
{
    private const string Small =
        "\\data\\\nngram 1=3\nngram 2=1\n\\1-grams:\n-99 <s>\n-1 </s>\n-1 a -0.5\n\\2-grams:\n-1 a a\n\\end\\\n";

    private static readonly string[] Words = ["a", "b", "c"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Scores_are_those_of_the_back_off_definition_even_where_histories_are_missing()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = new(seed);
            int order = 1 + seed % 5;
            string[] all = ["<s>", "</s>", .. Words];
            Dictionary<string, (double Probability, double BackOff)> table = all
                .Concat(Enumerable.Range(0, 60).Select(_ => string.Join(' ', random.GetItems(all, random.Next(order) + 1))))
                .Distinct()
                .ToDictionary(nGram => nGram, _ => (-3 * random.NextDouble(), random.Next(3) == 0 ? 0 : random.Normal()));
            var sections =
                Enumerable.Range(1, order).Select(n => table.Where(entry => entry.Key.Split(' ').Length == n).ToList()).ToList();
            NGramModel model = ArpaFile.Read(_folder.Write("random.arpa", string.Join('\n', (string[])
            [
                @"\data\",
                .. sections.Select((section, i) => $"ngram {i + 1} = {section.Count}"),
                .. sections.SelectMany((section, i) => section
                    .Select(entry =>
                        Invariant($"{entry.Value.Probability} {entry.Key}\t{entry.Value.BackOff:0.########;-0.########;#}"))
                    .Prepend($@"\{i + 1}-grams:")),
                @"\end\",
            ])));

            NGramModel binary = NGramFile.Read(NGramFile.ToBytes(new(model.ToTrie(), order)), "bytes");

            double Defined(string[] nGram) => table.TryGetValue(string.Join(' ', nGram), out var entry)
                ? entry.Probability
                : table.GetValueOrDefault(string.Join(' ', nGram[..^1])).BackOff + Defined(nGram[1..]);

            for (int length = 0; length < 20; length++)
            {
                string[] sentence = ["<s>", .. random.GetItems(Words, length), "</s>"];
                double log10 = Enumerable.Range(2, length + 1).Sum(end => Defined(sentence[Math.Max(0, end - order)..end]));
                Assert.Equal(log10 * Math.Log(10), model.LogProbability(sentence[1..^1]), 1e-3);
                Assert.Equal(model.LogProbability(sentence[1..^1]), binary.LogProbability(sentence[1..^1]));
            }
        }
    }

    [Theory]
    [InlineData("\\end\\\n", "", ":9: the file ends before")]
    [InlineData("2=1", "2=2", ":10: the header promises 2 2-grams, but 1")]
    [InlineData("-1 a a", "-1 a b", ":9: \"b\" is not among the 1-grams")]
    [InlineData("-1 a a", "x a a", ":9: \"x\" is not a number")]
    [InlineData("-1 a a", "-1 a", ":9: a 2-gram is")]
    [InlineData("-1 a a", "1 a a", ":9: the log probability 1 is above 0")]
    [InlineData("-1 </s>", "-1 a", ":7: \"a\" is listed twice")]
    [InlineData("ngram 2", "ngram 3", ":3: expected \"ngram 2=COUNT\"")]
    [InlineData("\\2-grams", "\\3-grams", ":8: expected \\2-grams:")]
    [InlineData("\\data\\", "", "not an ARPA")]
    public void A_fault_is_named_with_its_line(string good, string bad, string message)
    {
        string path = _folder.Write("bad.arpa", Small.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(message, Assert.Throws<InputException>(() => ArpaFile.Read(path)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void An_estimated_model_sums_to_one_after_every_history_once_written_and_read(int order)
    {
        Random random = new(order);
        NGramTrie trie =
            KneserNey.Estimate(Enumerable.Range(0, 30).Select(i => random.GetItems(Words, i % 6)), order, ["unseen"]);
        using StringWriter text = new();
        ArpaFile.Write(text, trie, order);
        NGramModel model = ArpaFile.Read(_folder.Write("estimated.arpa", text.ToString()));

        for (int step = 0, state = model.Start; step < 200; step++)
        {
            WordArc[] arcs = [.. Enumerable.Range(0, model.Words.Count).Select(word => model.Step(state, word))];
            Assert.Equal(1, Math.Exp(model.Final(state)) + arcs.Sum(arc => Math.Exp(arc.LogProbability)), 1e-4);
            state = step % 7 == 6 ? model.Start : arcs[random.Next(arcs.Length)].Next;
        }
    }

    [Fact]
    public void Kneser_Ney_gives_the_probabilities_worked_out_from_its_formula()
    {
        NGramModel model = new(KneserNey.Estimate([["a", "b"], ["a", "b"], ["b"]], 2, []), 2);

        // Bigrams: <s> a 2, a b 2, <s> b 1, b </s> 3, so D = 1/5. Words follow 1, 2 and 1 kinds of word, so D = 1/2 for them.
        const double Rare = (0.5 + 1.5 / 3) / 4, Common = (1.5 + 1.5 / 3) / 4;
        const double Expected = (0.8 + 0.4 * Common) / 3 * (0.2 * Rare / 3) * (0.2 * Rare / 2);
        Assert.Equal(Math.Log(Expected), model.LogProbability(["b", "a"]), 1e-5);
        Assert.Equal(Math.Pow(Expected, -1.0 / 3), Perplexity.Of(model, [["b", "a"]]).Value, 1e-3);
    }
}
