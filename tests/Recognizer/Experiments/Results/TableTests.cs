using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Recognizer.Tests.Experiments.Results;

public class TableTests
{
    private static readonly Table Awkward = new("WER %", ["system", "A"], [["[a]|b_c&\\d", "1.5"]]);

    [Fact]
    public void Markdown_keeps_names_as_text() => Assert.Equal(
        """
        WER %

        | system           |   A |
        | ---------------- | --: |
        | \[a\]\|b\_c\&\\d | 1.5 |

        """,
        Awkward.AsMarkdown());

    [Fact]
    public void Latex_keeps_names_as_text()
    {
        Assert.Contains(@"\caption{WER \%}", LatexTable.Of(Awkward));
        Assert.Contains(@"{[}a{]}\textbar{}b\_c\&\textbackslash{}d & 1.5 \\", LatexTable.Of(Awkward));
    }

    [Fact]
    public void A_table_too_large_for_a_page_is_cut_into_parts_that_each_have_the_names_and_lose_no_figure()
    {
        string[] header = ["system", .. Enumerable.Range(0, 20).Select(column => $"noise{column}")];
        string[][] rows =
            [.. Enumerable.Range(0, 50).Select(row => (string[])[$"s{row}", .. header[1..].Select((_, i) => $"{row}.{i}")])];

        string[][][] parts = [.. LatexTable.Of(new("WER", header, rows)).Split(@"\end{table}")[..^1].Select(part =>
            part.Split('\n').Where(line => line.Contains('&')).Select(line => line.Trim(' ', '\\').Split(" & ")).ToArray())];

        Assert.All(parts, part => Assert.True(part.Length <= 40 && part[0].Length <= 10));
        Assert.Equal(
            rows.SelectMany(row => row.Zip(header, (cell, name) => (row[0], name, cell)).Skip(1)).Order(),
            parts.SelectMany(part => part[1..].SelectMany(row => row.Zip(part[0], (cell, name) => (row[0], name, cell)).Skip(1)))
                .Order());
    }

    [Theory]
    [InlineData("test-A-coffee-shop-10", "A", "coffee-shop", 10.0)]
    [InlineData("dev-car--5", "car", "car", -5.0)]
    [InlineData("test-rain-2.5", "rain", "rain", 2.5)]
    [InlineData("test-clean", "clean", null, null)]
    [InlineData("recordings-2024", "recordings-2024", null, null)]
    public void A_sets_name_gives_its_label(string name, string group, string? noise, double? snr) =>
        Assert.Equal(new(group, noise, snr), SetLabel.FromName(name));
}
