using AsrEngine.Data.Files;

namespace AsrEngine.Data.Htk;

/// <summary>The tokens of a text MMF: &lt;KEYWORDS&gt;, in capitals here, macro types such as ~s, names and numbers.</summary>
internal sealed class MmfTokens : IDisposable
{
    private readonly IEnumerator<TextLine> _lines;
    private TextLine _line;
    private int _at;

    public MmfTokens(string path)
    {
        (_lines, _line) = (TextFile.Lines(path).GetEnumerator(), new(path, 1, ""));
        Advance();
    }

    /// <summary>The token to be taken next, or null at the end of the file.</summary>
    public string? Next { get; private set; }

    public string Take()
    {
        string token = Next ?? throw Error("the file ends in the middle of a definition. Copy it again.");
        Advance();
        return token;
    }

    public bool TryTake(string token) => Next == token && Take() == token;

    public void Expect(string token)
    {
        if (!TryTake(token))
        {
            throw Unexpected(token);
        }
    }

    public int Integer(int lowest, int highest) =>
        (int)TakeInRange(TextFile.Count(Next), lowest, highest, $"a whole number from {lowest} to {highest}");

    public float Number(float lowest, float highest, string expected) =>
        (float)TakeInRange(TextFile.Number(Next), lowest, highest, expected);

    public InputException Error(string problem) => _line.Error(problem);

    public InputException Unexpected(string expected) => Next switch
    {
        null => Error($"the file ends where {expected} should be. Copy it again."),
        "<INVCOVAR>" or "<LLTCOVAR>" or "<XFORM>" or "<FULLC>" or "<INVDIAGC>" or "<LLTC>" or "<XFORMC>" or "~i" or "~c"
            or "~x" =>
            Error($"{Next} is not supported: the Gaussians must have plain diagonal variances."),
        "<TMIX>" or "<DPROB>" => Error($"{Next} is not supported. Convert the models with HHEd's command HK PLAINHS."),
        "<INPUTXFORM>" or "<PARENTXFORM>" or "~j" or "~a" or "~b" or "~r" =>
            Error($"{Next} is not supported. Import the models as they were before transforms or regression trees were added."),
        "<POISSOND>" or "<GAMMAD>" or "<GEND>" or "<DURATION>" or "~d" =>
            Error($"{Next} is not supported: duration models are not used."),
        _ => Error($"{expected} should stand here, not '{Listing.Brief(Next)}'."),
    };

    public void Dispose() => _lines.Dispose();

    private double TakeInRange(double? value, double lowest, double highest, string expected)
    {
        if (!(value >= lowest && value <= highest))
        {
            throw Unexpected(expected);
        }

        Advance();
        return value.Value;
    }

    private void Advance()
    {
        while (_at == _line.Text.Length || char.IsWhiteSpace(_line.Text[_at]))
        {
            if (_at < _line.Text.Length)
            {
                _at++;
            }
            else if (_lines.MoveNext())
            {
                (_line, _at) = (_lines.Current, 0);
            }
            else
            {
                Next = null;
                return;
            }
        }

        string text = _line.Text;
        if (text[_at] is '"' or '\'')
        {
            Next = HtkText.Read(text, ref _at);
            return;
        }

        int start = _at++;
        while (_at < text.Length && text[start] switch
        {
            '<' => text[_at - 1] != '>',
            '~' => _at < start + 2,
            _ => text[_at] != '<' && !char.IsWhiteSpace(text[_at]),
        })
        {
            _at++;
        }

        Next = text[start] == '<' ? text[start.._at].ToUpperInvariant() : text[start.._at];
    }
}
