using System.Globalization;

namespace AsrEngine.Experiments.Results;

/// <summary>Names down the left and figures beside them, in each of the forms that people paste elsewhere.</summary>
internal sealed record Table(string Caption, IReadOnlyList<string> Header, IReadOnlyList<IReadOnlyList<string>> Rows)
{
    /// <summary>A figure, or a dash where there is none.</summary>
    public static string Figure(double value, string format = "F1") =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "-";

    /// <summary>Text that Markdown will show as it is.</summary>
    public static string Markdown(string text) =>
        string.Concat(text.Select(c => @"\`*_[]<>|~&#$".Contains(c) ? $"\\{c}" : $"{c}"));

    public string AsText()
    {
        string[][] lines = Aligned(cell => cell);
        return Lines([Caption, .. lines.Select(line => "  " + string.Join("  ", line).TrimEnd())]);
    }

    public string AsMarkdown()
    {
        string[][] lines = Aligned(Markdown);
        string[] rule = [.. lines[0].Select((cell, i) => new string('-', Math.Max(cell.Length - 1, 1)) + (i == 0 ? '-' : ':'))];
        string[][] ruled = [lines[0], rule, .. lines[1..]];
        return Lines([Markdown(Caption), "", .. ruled.Select(line => $"| {string.Join(" | ", line)} |")]);
    }

    private static string Lines(string[] lines) => string.Join('\n', lines) + '\n';

    private string[][] Aligned(Func<string, string> escape)
    {
        string[][] lines = [.. Rows.Prepend(Header).Select(line => line.Select(escape).ToArray())];
        int[] widths = [.. Header.Select((_, column) => lines.Max(line => line[column].Length))];
        string Padded(string cell, int column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]);
        return [.. lines.Select(line => line.Select(Padded).ToArray())];
    }
}
