using System.Text;

namespace AsrEngine.Experiments.Results;

/// <summary>
/// A table as LaTeX that needs no package and fits the page of a 10-point article. One that is too wide or too long becomes
/// several, each with the names and the header. Long names wrap.
/// </summary>
internal static class LatexTable
{
    // In points, at \small. The page is 345 by 550, and a caption needs a few lines of it.
    private const int PageWidth = 345, ColumnGap = 8, WidestName = 130, WidestCell = 85, PageLines = 38;

    // A run of this many of the widest letters still fits a cell.
    private const int LongestUnbroken = 8;

    public static string Of(Table table)
    {
        IReadOnlyList<string>[] lines = [table.Header, .. table.Rows];
        double[] widths = [.. table.Header.Select((_, i) => ColumnGap + Math.Min(lines.Max(line => Width(line[i])), Widest(i)))];
        IEnumerable<string> parts = Runs(Enumerable.Range(1, widths.Length - 1), i => widths[i], PageWidth - widths[0])
            .Select(run => (int[])[0, .. run])
            .SelectMany(columns => Runs(table.Rows, row => Height(row, columns), PageLines - Height(table.Header, columns))
                .Select(rows => Tabular([table.Header, .. rows], columns)));
        string caption = Escape(table.Caption, wraps: Width(table.Caption) > PageWidth / 2);
        return string.Join('\n', parts.SelectMany((tabular, i) => new[]
        {
            @"\begin{table}[htbp]", @"  \centering", $@"  \caption{{{caption}{(i == 0 ? "" : " (continued)")}}}",
            @"  \small\setlength{\tabcolsep}{4pt}", tabular, @"\end{table}", "",
        }));
    }

    private static int Widest(int column) => column == 0 ? WidestName : WidestCell;

    /// <summary>An upper bound for Computer Modern.</summary>
    private static double Width(string text) => text.Sum(letter => letter switch
    {
        >= '0' and <= '9' => 4.7,
        _ when " .,:;'!-()ijlftrs".Contains(letter) => 3.7,
        'm' or 'w' => 7.8,
        >= 'a' and <= 'z' => 5.2,
        'M' or 'W' or > '~' => 9.6,
        _ => 7.8,
    });

    /// <summary>In lines. Those of a cell that wraps may be only half full.</summary>
    private static double Height(IReadOnlyList<string> row, int[] columns) =>
        columns.Max(i => Width(row[i]) <= Widest(i) ? 1 : Math.Ceiling(2 * Width(row[i]) / Widest(i)));

    /// <summary>Cuts items into runs that each stay within the room.</summary>
    private static List<List<T>> Runs<T>(IEnumerable<T> items, Func<T, double> size, double room)
    {
        List<List<T>> runs = [[]];
        foreach (T item in items)
        {
            if (runs[^1].Count > 0 && runs[^1].Sum(size) + size(item) > room)
            {
                runs.Add([]);
            }

            runs[^1].Add(item);
        }

        return runs;
    }

    private static string Tabular(IReadOnlyList<string>[] rows, int[] columns)
    {
        static string Cell(string text, int column) => Width(text) <= Widest(column)
            ? Escape(text, wraps: false)
            : $@"\parbox[t]{{{Widest(column)}pt}}{{\ragged{(column == 0 ? "right" : "left")} {Escape(text, wraps: true)}\strut}}";

        string[] lines = [.. rows.Select(row => $@"    {string.Join(" & ", columns.Select(i => Cell(row[i], i)))} \\")];
        return string.Join('\n',
        [
            $@"  \begin{{tabular}}{{l{new string('r', columns.Length - 1)}}}",
            @"    \hline", lines[0], @"    \hline", .. lines[1..], @"    \hline",
            @"  \end{tabular}",
        ]);
    }

    private static string Escape(string text, bool wraps)
    {
        StringBuilder latex = new();
        foreach (string word in text.Split(' '))
        {
            int unbroken = 0;
            foreach (Rune letter in word.EnumerateRunes())
            {
                latex.Append(Escape(letter));
                unbroken = letter.Value is '+' or ':' or ',' or '=' or '/' or '_' ? LongestUnbroken : unbroken + 1;
                if (wraps && unbroken == LongestUnbroken && Width(word) > WidestCell)
                {
                    latex.Append(@"\allowbreak{}");
                    unbroken = 0;
                }
            }

            latex.Append(' ');
        }

        return latex.ToString(0, latex.Length - 1);
    }

    private static string Escape(Rune letter) => letter.Value switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
        '[' or ']' or '*' => $"{{{letter}}}",
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        _ => $"{letter}",
    };
}
