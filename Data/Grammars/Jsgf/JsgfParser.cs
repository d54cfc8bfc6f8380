using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>Reads the JSpeech Grammar Format, version 1.0, by recursive descent.</summary>
internal sealed class JsgfParser
{
    private readonly JsgfTokenizer _tokens;
    private readonly JsgfGrammar _grammar;
    private JsgfToken _next;
    private int _lastLine = 1;

    private JsgfParser(string path, string text)
    {
        (_tokens, _grammar) = (new(path, text), new(path));
        _next = _tokens.Next();
    }

    public static JsgfGrammar Parse(string path, string text) => new JsgfParser(path, text).ParseFile();

    private JsgfGrammar ParseFile()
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
        if (name.Text is "NULL" or "VOID"
            || !_grammar.Rules.TryAdd(name.Text, new(_grammar, name.Text, isPublic, ParseAlternatives(0))))
        {
            throw new InputException(_grammar.Path, $"<{name.Text}> is already defined. Give this rule another name.", name.Line);
        }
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

        choices.RemoveAll(choice => choice.Weight == 0);
        return choices is [var only]
            ? only.Item
            : new Alternatives(choices.ConvertAll(choice => (choice.Item, (float)Math.Log((choice.Weight ?? 1) / total))));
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
            Expansion item = ParseItem(depth);
            while (_next is { Kind: JsgfTokenKind.Symbol, Text: "*" or "+" })
            {
                // x+* is x*, so a row of these marks does not deepen the tree.
                bool maySkip = Advance().Text == "*";
                item = item is Repeat { MayRepeat: true } repeat
                    ? repeat with { MaySkip = repeat.MaySkip || maySkip }
                    : new Repeat(item, maySkip, MayRepeat: true);
            }

            // Dropping <NULL> keeps a rule that is followed only by it at the right-hand end.
            if (item is not Sequence { Items: [] })
            {
                items.Add(item);
            }
        }
        while (_next is not ({ Kind: JsgfTokenKind.End } or { Kind: JsgfTokenKind.Symbol, Text: not ("(" or "[") }));

        return items is [var only] ? only : new Sequence(items);
    }

    private Expansion ParseItem(int depth)
    {
        JsgfToken token = Advance();
        switch (token)
        {
            case { Kind: JsgfTokenKind.Word }:
                return new Spoken(token.Text);
            case { Kind: JsgfTokenKind.Quoted }:
                return new Sequence([.. TextFile.Words(token.Text).Select(word => new Spoken(word))]);
            case { Kind: JsgfTokenKind.RuleName, Text: "NULL" }:
                return new Sequence([]);
            case { Kind: JsgfTokenKind.RuleName, Text: "VOID" }:
                return new Alternatives([]);
            case { Kind: JsgfTokenKind.RuleName }:
                _grammar.References.Add(new(token.Text, token.Line));
                return _grammar.References[^1];
            case { Kind: JsgfTokenKind.Symbol, Text: "(" or "[" }:
                Expansion inside = ParseAlternatives(depth + 1);
                Expect(token.Text == "(" ? ")" : "]");
                return token.Text == "(" ? inside : new Repeat(inside, MaySkip: true, MayRepeat: false);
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
