using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>CSV and its relatives, quoted as RFC 4180 says. Cells are trimmed.</summary>
internal static class DelimitedText
{
    /// <summary>The rows that are not empty. A quoted cell may run over several lines.</summary>
    public static IEnumerable<(TextLine Line, List<string> Cells)> Rows(IEnumerable<TextLine> lines, char delimiter)
    {
        const int MostLines = 100;
        TextLine? open = null;
        foreach (TextLine next in lines)
        {
            TextLine line = open is { } start ? start with { Text = $"{start.Text}\n{next.Text}" } : next;
            List<string>? cells = Cells(line.Text, delimiter);
            open = cells is null ? line : null;
            if (cells is null && next.Number - line.Number > MostLines)
            {
                break;
            }

            if (cells is not null && cells.Exists(cell => cell.Length > 0))
            {
                yield return (line, cells);
            }
        }

        if (open is { } unclosed)
        {
            throw unclosed.Error("a cell starts with a quote that is never closed. Close it, or remove it.");
        }
    }

    /// <summary>The cells of a row, or null if the text ends inside quotes.</summary>
    public static List<string>? Cells(string text, char delimiter)
    {
        List<string> cells = [];
        for (int at = 0; at <= text.Length; at++)
        {
            int end = EndOfCell(text, at, delimiter);
            string cell = text[at..end].Trim();
            if (cell.StartsWith('"'))
            {
                (string inside, int after) = Unquote(text, text.IndexOf('"', at));
                if (after >= 0 && text.AsSpan(after..EndOfCell(text, after, delimiter)).IsWhiteSpace())
                {
                    (cell, end) = (inside.Trim(), EndOfCell(text, after, delimiter));
                }
                else if (after < 0 ? delimiter is ',' or ';' : inside.Contains('\n'))
                {
                    // Files with tabs or bars are seldom quoted, so there a lone quote is text.
                    return null;
                }
            }

            cells.Add(cell);
            at = end;
        }

        return cells;
    }

    private static int EndOfCell(string text, int at, char delimiter) =>
        text.IndexOf(delimiter, at) is >= 0 and int end ? end : text.Length;

    /// <summary>The text inside the quotes, and the place after the closing one or -1.</summary>
    private static (string Inside, int After) Unquote(string text, int quote)
    {
        StringBuilder inside = new();
        for (int at = quote + 1; at < text.Length; at++)
        {
            if (text[at] == '"' && (++at == text.Length || text[at] != '"'))
            {
                return (inside.ToString(), at);
            }

            inside.Append(text[at]);
        }

        return ("", -1);
    }
}
