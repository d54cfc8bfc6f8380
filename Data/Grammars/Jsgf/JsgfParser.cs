using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>Reads the JSpeech Grammar Format, version 1.0, by recursive descent.</summary>
internal sealed class JsgfParser
{
    private readonly JsgfTokenizer _tokens;
    private readonly RuleSet _grammar;
    private JsgfToken _next;
    private int _lastLine = 1;
    private string _rule = "";

    private JsgfParser(string path, string text)
    {
        (_tokens, _grammar) = (new(path, text), new(path));
        _next = _tokens.Next();
    }

    public static RuleSet Parse(string path, string text) => new JsgfParser(path, text).ParseFile();

    private RuleSet ParseFile()
    {
        if (TakeWord("#JSGF"))
        {
            // The version, and perhaps an encoding and a locale.
            for (int i = 0; i < 3 && _next.Kind == JsgfTokenKind.Word && _next.Line == _lastLine; i++)
            {
                Advance();
            }

            Expect(";");
        }

        if (TakeWord("grammar"))
        {
            _grammar.Name = Expect(JsgfTokenKind.Word, "the grammar's name").Text;
            Expect(";");
        }

        while (_next.Kind != JsgfTokenKind.End)
        {
            if (TakeWord("import"))
            {
                JsgfToken name = Expect(JsgfTokenKind.RuleName, "<grammar.rule>");
                _grammar.Imports.Add(new(name.Text, name.Line));
            }
            else
            {
                ParseRule();
            }

            Expect(";");
        }

        return _grammar;
    }

    private void ParseRule()
    {
        bool isPublic = TakeWord("public");
        JsgfToken name = Expect(JsgfTokenKind.RuleName, "a rule such as \"public <name> = words;\"");
        Expect("=");
        _rule = name.Text;
        _grammar.Define(name.Text, isPublic, ParseAlternatives(0), name.Line);
    }

    private Expansion ParseAlternatives(int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw Error($"brackets are nested more than {Limits.Nesting} deep. Move the inner ones to rules of their own.");
        }

        List<(double? Weight, Expansion Item)> choices = [];
        do
        {
            choices.Add((_next.Kind == JsgfTokenKind.Weight ? ParseWeight() : null, ParseSequence(depth)));
        }
        while (Take("|"));

        double total = choices.Sum(choice => choice.Weight ?? 1);
        if (choices.Exists(choice => choice.Weight.HasValue != choices[0].Weight.HasValue) || total == 0)
        {
            throw Error(total == 0 ? "at least one weight must be above 0." : "give a weight to every alternative, or to none.");
        }

        return Expansion.OneOf(choices.Select(choice => (choice.Item, choice.Weight ?? 1)));
    }

    private double ParseWeight()
    {
        string text = Advance().Text;
        return TextFile.Number(text.AsSpan().TrimEnd("fF")) is >= 0 and <= float.MaxValue and double weight
            ? weight
            : throw Error($"the weight /{text}/ is not a number of 0 or more.");
    }

    private Expansion ParseSequence(int depth)
    {
        List<Expansion> items = [];
        do
        {
            items.Add(ParseMarks(ParseItem(depth), depth));
        }
        while (_next is not ({ Kind: JsgfTokenKind.End } or { Kind: JsgfTokenKind.Symbol, Text: not ("(" or "[") }));

        return Expansion.InSequence(items);
    }

    /// <summary>The tags, stars and pluses after an item, each of which applies to all before it.</summary>
    private Expansion ParseMarks(Expansion item, int depth)
    {
        while (_next is { Kind: JsgfTokenKind.Tag } or { Kind: JsgfTokenKind.Symbol, Text: "*" or "+" })
        {
            JsgfToken mark = Advance();
            int least = mark.Text == "*" ? 0 : 1;

            // x+* is x*, so a row of these marks does not deepen the tree.
            item = mark.Kind == JsgfTokenKind.Tag ? (mark.Text.Length == 0 ? item : item.With([Tag.Parse(mark.Text, _rule)]))
                : item is Repeat { Most: null } repeat ? repeat with { Least = Math.Min(repeat.Least, least) }
                : depth++ <= Limits.Nesting ? new Repeat(item, least, Most: null)
                : throw Error($"repeats are nested more than {Limits.Nesting} deep.");
        }

        return item;
    }

    private Expansion ParseItem(int depth)
    {
        // A tag may come first, and then has no words.
        if (_next.Kind == JsgfTokenKind.Tag)
        {
            return Expansion.Null;
        }

        JsgfToken token = Advance();
        switch (token)
        {
            case { Kind: JsgfTokenKind.Word }:
                return new Spoken(token.Text);
            case { Kind: JsgfTokenKind.Quoted }:
                return new Sequence([.. TextFile.Words(token.Text).Select(word => new Spoken(word))]);
            case { Kind: JsgfTokenKind.RuleName, Text: "NULL" }:
                return Expansion.Null;
            case { Kind: JsgfTokenKind.RuleName, Text: "VOID" }:
                return Expansion.Void;
            case { Kind: JsgfTokenKind.RuleName }:
                return _grammar.Refer(token.Text, token.Line);
            case { Kind: JsgfTokenKind.Symbol, Text: "(" or "[" }:
                Expansion inside = ParseAlternatives(depth + 1);
                Expect(token.Text == "(" ? ")" : "]");
                return token.Text == "(" ? inside : new Repeat(inside, Least: 0, Most: 1);
            default:
                throw Error($"expected a word, a <rule> or a bracket, but found {Describe(token)}.");
        }
    }

    private JsgfToken Advance()
    {
        JsgfToken token = _next;
        (_lastLine, _next) = (token.Line, _tokens.Next());
        return token;
    }

    private bool Take(string symbol) => Take(JsgfTokenKind.Symbol, symbol);

    private bool TakeWord(string word) => Take(JsgfTokenKind.Word, word);

    private bool Take(JsgfTokenKind kind, string text)
    {
        bool isThere = _next.Kind == kind && _next.Text == text;
        if (isThere)
        {
            Advance();
        }

        return isThere;
    }

    private void Expect(string symbol)
    {
        if (!Take(symbol))
        {
            string hint = _next.Text == "=" ? " Is the ; missing from the rule before?" : "";
            throw Error($"expected \"{symbol}\", but found {Describe(_next)}.{hint}");
        }
    }

    private JsgfToken Expect(JsgfTokenKind kind, string what) =>
        Advance() is var token && token.Kind == kind ? token : throw Error($"expected {what}, but found {Describe(token)}.");

    private static string Describe(JsgfToken token) => token.Kind switch
    {
        JsgfTokenKind.End => token.Text,
        JsgfTokenKind.Weight => $"the weight /{token.Text}/",
        _ => $"\"{(token.Text.Length > 40 ? token.Text[..40] + "..." : token.Text)}\"",
    };

    private InputException Error(string problem) => new(_grammar.Path, problem, _lastLine);
}
