using System.Text;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Srgs;
using static AsrEngine.Data.Tests.Grammars.SentenceParserTests;

namespace AsrEngine.Data.Tests.Grammars.Srgs;

public class SrgsReaderTests
{
    [Theory]
    [InlineData("2", 2, 2)]
    [InlineData("0", 0, 0)]
    [InlineData("0-3", 0, 3)]
    [InlineData("2-4", 2, 4)]
    [InlineData("3-", 3, 6)]
    public void An_item_repeats_within_its_counts_at_its_probability(string repeat, int least, int most)
    {
        Grammar grammar = SrgsReader.Compile(Xml($"go <item repeat='{repeat}' repeat-prob='0.8'>on</item>"));

        Assert.All(Enumerable.Range(0, 7), times => Assert.Equal(
            times < least || times > most ? double.NegativeInfinity
                : (times - least) * Math.Log(0.8) + (times < most || repeat[^1] == '-' ? Math.Log(0.2) : 0),
            grammar.LogProbability(["go", .. Enumerable.Repeat("on", times)]),
            1e-5));
    }

    [Theory]
    [InlineData("", "<example>x</example> to \"new york\"<tag>city</tag>", "to new york", "s: city=to new york")]
    [InlineData("", "to <item><tag>city</tag>new <token>york</token></item>", "to new york", "s: city=new york")]
    [InlineData("", "<ruleref special='GARBAGE'/> a <item repeat='0-1'><ruleref special='VOID'/></item>", "? a", "s: ")]
    [InlineData("tag-format='semantics/1.0-literals'", "a<tag>A</tag><tag>n=1</tag>", "a", "s: s=A, n=1")]
    [InlineData("tag-format='semantics/1.0'", "a<tag><![CDATA[out.n=1<2;]]></tag>", "a", "s: s=out.n=1<2;")]
    public void Tags_are_text(string attributes, string body, string sentence, string expected) =>
        Assert.Equal(expected, Meaning(SrgsReader.Compile(Xml(body, attributes)), sentence.Split(' ')));

    [Theory]
    [InlineData("a\n<ruleref uri='#t'/>", ":3: no rule has the id \"t\"")]
    [InlineData("<ruleref uri='other.grxml#t'/>", ":2: \"other.grxml#t\" is outside this grammar")]
    [InlineData("<ruleref special='DICTATION'/>", ":2: a <ruleref> needs")]
    [InlineData("<item repeat='3-2'>a</item>", "the smaller number first")]
    [InlineData("<item repeat='99999999'>a</item>", "with numbers up to")]
    [InlineData("<one-of>a<item>b</item></one-of>", "and nothing else")]
    [InlineData("<one-of><item weight='0,5'>b</item></one-of>", "weight=\"0,5\" is not a number")]
    [InlineData("<oneof/>", "<oneof> is not known")]
    [InlineData("\n<item>a", ":3: the XML cannot be read")]
    [InlineData("<ruleref uri='#s'/> a", "leads back to itself")]
    public void A_fault_is_named_with_its_line(string body, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() => SrgsReader.Compile(Xml(body))).Message, StringComparison.Ordinal);

    [Fact]
    public void Depth_has_a_limit()
    {
        string Times(string text) => string.Concat(Enumerable.Repeat(text, 5000));

        Assert.Throws<InputException>(() => SrgsReader.Compile(Xml($"{Times("<item>")}a{Times("</item>")}")));
    }

    [Fact]
    public void A_document_type_is_allowed_but_defines_nothing()
    {
        using TempFolder folder = new();
        string outside = new Uri(folder.Write("outside.txt", "hidden")).AbsoluteUri;
        string type = $"<!DOCTYPE grammar SYSTEM 'missing.dtd' [<!ENTITY word SYSTEM '{outside}'>]>";

        Assert.Equal(["a"], GrammarFile.Read(folder.Write("plain.grxml", type + Xml("a"))).Words);
        InputException fault = Assert.Throws<InputException>(() => GrammarFile.Read(folder.Write("g.xml", type + Xml("&word;"))));
        Assert.DoesNotContain("hidden", fault.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ISO-8859-1", "latin1")]
    [InlineData("utf-16", "utf-16")]
    [InlineData("utf-16", "utf-8")]
    public void A_file_is_read_in_the_encoding_that_it_has(string declared, string real)
    {
        using TempFolder folder = new();
        string path = folder.Write("g.grxml", "");
        File.WriteAllText(path, $"<?xml version='1.0' encoding='{declared}'?>{Xml("café")}", Encoding.GetEncoding(real));

        Assert.Equal(["café"], GrammarFile.Read(path).Words);
    }

    private static string Xml(string body, string attributes = "") =>
        $"<grammar xmlns='http://www.w3.org/2001/06/grammar' root='s' {attributes}>\n<rule id='s'>{body}</rule></grammar>";
}
