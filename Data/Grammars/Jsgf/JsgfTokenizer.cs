using System.Text;

namespace AsrEngine.Data.Grammars.Jsgf;

internal enum JsgfTokenKind
{
    Word,
    Quoted,
    RuleName,
    Weight,
    Tag,
    Symbol,
    End,
}

internal readonly record struct JsgfToken(JsgfTokenKind Kind, string Text, int Line);

/// <summary>Splits JSGF text into tokens. Comments are dropped.</summary>
internal sealed class JsgfTokenizer(string path, string text)
{
    private const string Symbols = ";=|*+()[]>}";
    private const string Openers = "<{/\"";

    private int _place, _line = 1;

    public JsgfToken Next()
    {
        SkipSpaceAndComments();
        int line = _line, start = _place;
        if (_place == text.Length)
        {
            return new(JsgfTokenKind.End, "the end of the file", line);
        }

        switch (text[_place++])
        {
            case '<':
                return new(JsgfTokenKind.RuleName, ReadUntil(">", "rule name").Trim(), line);
            case '/':
                return new(JsgfTokenKind.Weight, ReadUntil("/", "weight").Trim(), line);
            case '{':
                return new(JsgfTokenKind.Tag, ReadUntil("}", "tag", escapes: true, spansLines: true).Trim(), line);
            case '"':
                return new(JsgfTokenKind.Quoted, ReadUntil("\"", "quotation", escapes: true), line);
            case char symbol when Symbols.Contains(symbol):
                return new(JsgfTokenKind.Symbol, symbol.ToString(), line);
        }

        while (_place < text.Length && !char.IsWhiteSpace(text[_place]) && !(Symbols + Openers).Contains(text[_place]))
        {
            _place++;
        }

        return new(JsgfTokenKind.Word, text[start.._place], line);
    }

    private void SkipSpaceAndComments()
    {
        while (_place < text.Length)
        {
            if (char.IsWhiteSpace(text[_place]))
            {
                _line += text[_place++] == '\n' ? 1 : 0;
            }
            else if (Take("//"))
            {
                _place = text.IndexOf('\n', _place) is >= 0 and int end ? end : text.Length;
            }
            else if (Take("/*"))
            {
                ReadUntil("*/", "comment", spansLines: true);
            }
            else
            {
                return;
            }
        }
    }

    private string ReadUntil(string closer, string what, bool escapes = false, bool spansLines = false)
    {
        StringBuilder inside = new();
        int line = _line;
        while (!Take(closer))
        {
            _place += escapes && _place < text.Length && text[_place] == '\\' ? 1 : 0;
            if (_place == text.Length || (text[_place] == '\n' && !spansLines))
            {
                throw new InputException(path, $"the {what} that begins here has no closing {closer}.", line);
            }

            _line += text[_place] == '\n' ? 1 : 0;
            inside.Append(text[_place++]);
        }

        return inside.ToString();
    }

    private bool Take(string expected)
    {
        bool isThere = text.AsSpan(_place).StartsWith(expected, StringComparison.Ordinal);
        _place += isThere ? expected.Length : 0;
        return isThere;
    }
}
