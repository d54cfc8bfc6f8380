using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Jsgf;

namespace AsrEngine.Data.Tests.Grammars;

public class WordNetworkTests
{
    private const int States = 6;

    [Fact]
    public void A_sentence_scores_as_its_best_path_through_the_arcs_as_they_were_given()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            Random random = new(seed);
            WordNetworkBuilder builder = new();
            int[] states = [.. Enumerable.Range(0, States).Select(_ => builder.AddState())];
            var arcs = Enumerable.Range(0, 14).Select(_ => (
                From: random.Next(States), To: random.Next(States),
                Word: random.GetItems(["a", "b", null], 1)[0], Weight: -0.5f * random.Next(4))).ToList();
            arcs.ForEach(arc => builder.AddArc(arc.From, arc.To, arc.Word, arc.Weight));
            string[] sentence = random.GetItems(["a", "b"], random.Next(5));

            // Bellman and Ford's relaxation, over pairs of a state and a number of words.
            Dictionary<(int State, int Words), double> best = new() { [(0, 0)] = 0 };
            double Best(int state, int words) => best.GetValueOrDefault((state, words), double.NegativeInfinity);
            foreach (int words in Enumerable.Range(0, sentence.Length + 1).SelectMany(words => Enumerable.Repeat(words, States)))
            {
                foreach (var arc in arcs.Where(arc => arc.Word is null || arc.Word == sentence.ElementAtOrDefault(words)))
                {
                    int after = arc.Word is null ? words : words + 1;
                    best[(arc.To, after)] = Math.Max(Best(arc.To, after), Best(arc.From, words) + arc.Weight);
                }
            }

            Assert.Equal(Best(states[^1], sentence.Length), new WordNetwork(builder, 0, states[^1]).LogProbability(sentence));
        }
    }

    [Theory]
    [InlineData("[<d>]", 2000)]
    [InlineData("[<d> <d>]", 6000)]
    [InlineData("(<d> | <NULL>)", 2000)]
    [InlineData("[one] [two] [three]", 700)]
    public void Thousands_of_optional_digits_give_one_arc_for_each_digit(string part, int times)
    {
        Grammar grammar = Repeated(part, times);

        Assert.Equal([0, 1, 2], grammar.Arcs(grammar.Start).Select(arc => arc.Word).Order());
        Assert.True(double.IsFinite(grammar.LogProbability(["three", "one", "one", "two"])));
    }

    [Theory]
    [InlineData("[one] [two]", 2600)]
    [InlineData("[<d> one] [<d> two]", 700)]
    public void A_run_of_optional_parts_that_would_stall_a_search_is_refused(string part, int times) =>
        Assert.Contains("Use * or +", Assert.Throws<InputException>(() => Repeated(part, times)).Message);

    private static WordNetwork Repeated(string part, int times) =>
        JsgfCompiler.Compile($"<d> = one | two | three; public <s> = {string.Join(' ', Enumerable.Repeat(part, times))};");
}
