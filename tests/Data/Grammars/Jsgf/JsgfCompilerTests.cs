using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Jsgf;

namespace AsrEngine.Data.Tests.Grammars.Jsgf;

public class JsgfCompilerTests
{
    private const int Longest = 5;

    [Fact]
    public void A_random_grammar_accepts_exactly_its_language()
    {
        List<string> sentences = [""];
        for (int i = 0; sentences[i].Length < Longest; i++)
        {
            sentences.AddRange(sentences[i] + "a", sentences[i] + "b");
        }

        for (int seed = 0; seed < 200; seed++)
        {
            Random random = new(seed);
            Language shared = RandomLanguage(random, 2, new("b", ["b"]));
            Language used = shared with { Text = "<shared>" };
            Language again = RandomLanguage(random, 2, used), last = RandomLanguage(random, 3, used);
            bool recurs = seed % 2 == 0;
            string text = $"<shared> = {shared.Text}; public <s> = {(recurs ? $"{again.Text} <s> |" : "")} {last.Text};";
            HashSet<string> expected = recurs ? Join(Star(again.Sentences), last.Sentences) : last.Sentences;

            Grammar grammar = JsgfCompiler.Compile(text);

            Assert.True(
                expected.SetEquals(sentences.Where(letters => Accepts(grammar, string.Join(' ', letters.ToCharArray())))), text);
        }
    }

    [Fact]
    public void Weights_are_normalised_and_zero_forbids()
    {
        Grammar grammar = JsgfCompiler.Compile("public <s> = (/3/ a | /1e0f/ b | /0/ c) (x | y);");

        Assert.Equal(Math.Log(0.75 * 0.5), grammar.LogProbability(["a", "y"]), 1e-6);
        Assert.False(Accepts(grammar, "c x"));
    }

    [Theory]
    [InlineData("#JSGF V1.0 UTF-8 en-US;\ngrammar com.acme.g;\n/** doc */ public <s> = a {t\\}ag} // no\n b;", "a b")]
    [InlineData("grammar com.acme.g; public <s> = <com.acme.g.x> <g.x>; <x> = \"new york\";", "new york new york")]
    [InlineData("public <s> = 'em 1st <a.b>; <a.b> = (x <VOID>) | public;", "'em 1st public")]
    [InlineData("public <s> = a | b <s> <NULL> {tag};", "b b a")]
    public void The_whole_syntax_is_read(string text, string sentence) =>
        Assert.True(Accepts(JsgfCompiler.Compile(text), sentence));

    [Theory]
    [InlineData("public <s> = a\n| <s> b;", ":2: <s> leads back to itself")]
    [InlineData("public <s> = a | <t>;\n<t> = b <s> c;", ":2: <s> leads back to itself")]
    [InlineData("public <s> = a;\n\n<t> = <colour>; <color> = red;", ":3: <colour> is not defined. Did you mean 'color'?")]
    [InlineData("public <s> = a\n<t> = b;", ":2: expected \";\"")]
    [InlineData("public <s> = (a | b;", ":1: expected \")\"")]
    [InlineData("public <s> = a | | b;", ":1: expected a word")]
    [InlineData("public <s> = a;\n/* b", ":2: the comment that begins here")]
    [InlineData("public <s> = /-1/ a | /1/ b;", ":1: the weight /-1/")]
    [InlineData("public <s> = /1/ a | b;", ":1: give a weight to every alternative")]
    [InlineData("public <s> = a;\n<s> = b;", ":2: <s> is already defined")]
    [InlineData("import <other.x>; public <s> = a;", ":1: <other.x> needs the file other.gram")]
    [InlineData("import <../other.x>; public <s> = a;", "is not of the form")]
    [InlineData("<s> = a;", "no rule is public")]
    [InlineData("public <s> = a <s>;", "no sentence can be said")]
    public void A_fault_is_named_with_its_line(string text, string message) =>
        Assert.Contains(
            message, Assert.Throws<InputException>(() => JsgfCompiler.Compile(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void Imports_may_be_circular_and_see_only_public_rules()
    {
        using TempFolder folder = new();
        folder.Write(
            "com/acme/parts.gram", "grammar com.acme.parts; import <main.s>; public <x> = <hidden> [<s>]; <hidden> = b;");
        string main = folder.Write("main.gram", "#JSGF V1.0; grammar main; import <com.acme.parts.*>; public <s> = a <x>;");
        string prying = folder.Write("prying.gram", "public <s> = <com.acme.parts.hidden>;");

        Assert.True(Accepts(GrammarFile.Read(main), "a b a b"));
        Assert.Contains("no public rule <hidden>", Assert.Throws<InputException>(() => GrammarFile.Read(prying)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Depth_never_overflows_the_stack_and_growth_has_a_limit()
    {
        static string Rules(int count, Func<int, string> body) =>
            $"public {string.Concat(Enumerable.Range(0, count).Select(i => $"<r{i}> = {body(i + 1)};"))} <r{count}> = a;";

        Assert.True(Accepts(JsgfCompiler.Compile(Rules(20_000, next => $"<r{next}>")), "a"));
        Assert.True(Accepts(JsgfCompiler.Compile($"public <s> = a{new string('*', 20_000)};"), "a a"));
        Assert.Throws<InputException>(() => JsgfCompiler.Compile($"public <s> = {new string('(', 20_000)}"));
        Assert.Throws<InputException>(() => JsgfCompiler.Compile(Rules(60, next => $"<r{next}> <r{next}>")));
    }

    internal static bool Accepts(Grammar grammar, string sentence) =>
        double.IsFinite(grammar.LogProbability(sentence.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    private static Language RandomLanguage(Random random, int depth, Language rule)
    {
        if (depth == 0)
        {
            return random.GetItems<Language>(
                [new("a", ["a"]), new("a", ["a"]), new("b", ["b"]), new("<NULL>", [""]), rule], 1)[0];
        }

        Language x = RandomLanguage(random, depth - 1, rule), y = RandomLanguage(random, random.Next(depth), rule);
        return random.Next(10) switch
        {
            0 => new($"[{x.Text}]", Maybe(x)),
            1 => new($"{x.Text}*", Star(x.Sentences)),
            2 => new($"{x.Text}+", Join(x.Sentences, Star(x.Sentences))),
            3 or 4 => new($"({x.Text} | {y.Text} | {y.Text} a <VOID>)", [.. x.Sentences, .. y.Sentences]),
            5 => new($"([{x.Text}] [{x.Text}] [{y.Text}])", Join(Join(Maybe(x), Maybe(x)), Maybe(y))),
            _ => new($"({x.Text} {y.Text})", Join(x.Sentences, y.Sentences)),
        };
    }

    private static HashSet<string> Maybe(Language part) => ["", .. part.Sentences];

    private static HashSet<string> Join(HashSet<string> first, HashSet<string> second) =>
        [.. from a in first from b in second where a.Length + b.Length <= Longest select a + b];

    private static HashSet<string> Star(HashSet<string> once) =>
        Enumerable.Range(0, Longest).Aggregate((HashSet<string>)[""], (fewer, _) => ["", .. Join(fewer, once)]);

    /// <summary>An expansion, and its short sentences worked out as sets, with a letter for each word.</summary>
    private sealed record Language(string Text, HashSet<string> Sentences);
}
