using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Jsgf;
using AsrEngine.Data.Grammars.Srgs;

namespace AsrEngine.Data.Tests.Grammars;

public class SentenceParserTests
{
    [Fact]
    public void Tags_are_those_of_the_best_of_all_parses_of_a_random_grammar()
    {
        string[][] sentences = [.. Enumerable.Range(1, 31).Select(bits => Convert.ToString(bits, 2)[1..].Select(Word).ToArray())];
        int ambiguous = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            Random random = new(seed);
            RandomRule shared = RandomRule.Make(random, 2, RandomRule.Word("b")), used = shared.Called("shared");
            RandomRule first = RandomRule.Make(random, 3, used), second = RandomRule.Recursive("t", random, used);
            Grammar jsgf =
                JsgfCompiler.Compile($"public <s> = {first.Jsgf}; public <t> = {second.Jsgf}; <shared> = {shared.Jsgf};");
            Grammar srgs = SrgsReader.Compile(
                $"<grammar><rule id='s' scope='public'>{first.Xml}</rule><rule id='t' scope='public'>{second.Xml}</rule>"
                + $"<rule id='shared'>{shared.Xml}</rule></grammar>");
            foreach (string[] sentence in sentences)
            {
                (string Meaning, double LogProbability)[] parses = [.. first.All("s", sentence), .. second.All("t", sentence)];
                double best = parses.Select(parse => parse.LogProbability).DefaultIfEmpty(double.NegativeInfinity).Max();
                string expected = parses.FirstOrDefault(parse => parse.LogProbability > best - 1e-6).Meaning;
                ambiguous += parses.DistinctBy(parse => parse.Meaning).Count() > 1 ? 1 : 0;

                Assert.Equal((seed, expected), (seed, Meaning(jsgf, sentence)));
                Assert.Equal((seed, expected), (seed, Meaning(srgs, sentence)));
                Assert.Equal(best + Math.Log(0.5), jsgf.LogProbability(sentence), 1e-4);
            }
        }

        Assert.InRange(ambiguous, 500, int.MaxValue);
        static string Word(char bit) => bit == '0' ? "a" : "b";
    }

    [Theory]
    [InlineData("public <s> = (a b) {x} c { y = two words };", "a b c", "s: x=a b, y=two words")]
    [InlineData("public <s> = a [b] {x} [c {y=1}] {z=0};", "a", "s: z=0")]
    [InlineData("public <s> = {x=0} a <NULL> {y} {z=};", "a", "s: x=0, z=")]
    [InlineData("public <s> = a {x}+ {all};", "a a", "s: x=a, x=a, all=a a")]
    [InlineData("public <s> = a | b <s> {rest} <NULL> {more=yes};", "b b a", "s: rest=a, more=yes, rest=b a, more=yes")]
    [InlineData("public <s> = <t> {}; <t> = a {alert(\"<b>\"); \\}};", "a", "s: t=alert(\"<b>\"); }")]
    [InlineData("public <s> = (<GARBAGE> a) {x};", "? ? a", "s: x=a")]
    [InlineData("public <s> = <GARBAGE> {x}; <GARBAGE> = um;", "um", "s: x=um")]
    [InlineData("public <s> = a {x} b;", "a", null)]
    public void A_tag_gives_its_words_or_its_value(string jsgf, string sentence, string? expected) =>
        Assert.Equal(expected, Meaning(JsgfCompiler.Compile(jsgf), sentence.Split(' ')));

    /// <summary>The rule and the tags of a sentence, in which "?" stands for garbage.</summary>
    internal static string Meaning(Grammar grammar, string[] sentence) =>
        grammar.Parser.Parse([.. sentence.Select(word => grammar.NumberOf(word == "?" ? Grammar.Garbage : word) ?? int.MaxValue)])
            is { } parse
            ? $"{parse.Rule}: {string.Join(", ", parse.Tags.Select(tag => $"{tag.Slot}={tag.Value}"))}"
            : null;
}
