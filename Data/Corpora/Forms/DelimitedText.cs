using AsrEngine.Data.Files;
using Microsoft.VisualBasic.FileIO;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>CSV and its relatives, quoted as RFC 4180 says. Cells are trimmed.</summary>
internal static class DelimitedText
{
    /// <summary>The rows that are not empty. A quoted cell may run over several lines.</summary>
    public static List<(TextLine Line, string[] Cells)> Rows(IEnumerable<TextLine> text, char delimiter)
    {
        TextLine[] lines = [.. text.Where(line => !string.IsNullOrWhiteSpace(line.Text))];
        var (rows, malformed) = Parse(lines, delimiter, isQuoted: true);

        // Common Voice and LJSpeech quote nothing, so a quote that opens a sentence there is text.
        bool swallowsRows = rows.Exists(row => row.Cells.Any(cell => cell.Contains('\n') && cell.Contains(delimiter)));
        return delimiter is '\t' or '|' && (malformed is not null || swallowsRows) ? Parse(lines, delimiter, isQuoted: false).Rows
            : malformed is { } line ? throw line.Error("a cell starts with a quote, but does not end with one. Correct it.")
            : rows;
    }

    private static (List<(TextLine Line, string[] Cells)> Rows, TextLine? Malformed) Parse(
        TextLine[] lines, char delimiter, bool isQuoted)
    {
        using TextFieldParser parser = new(new StringReader(string.Join('\n', lines.Select(line => line.Text))))
        {
            Delimiters = [$"{delimiter}"],
            HasFieldsEnclosedInQuotes = isQuoted,
        };
        List<(TextLine, string[])> rows = [];
        while (!parser.EndOfData)
        {
            TextLine line = lines[parser.LineNumber - 1];
            try
            {
                if (parser.ReadFields() is { } cells && cells.Any(cell => cell.Length > 0))
                {
                    rows.Add((line, cells));
                }
            }
            catch (MalformedLineException)
            {
                return (rows, line);
            }
        }

        return (rows, null);
    }
}
