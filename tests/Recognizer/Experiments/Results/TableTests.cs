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
        Assert.Contains(@"\caption{WER \%}", Awkward.AsLatex());
        Assert.Contains(@"{[}a{]}\textbar{}b\_c\&\textbackslash{}d & 1.5 \\", Awkward.AsLatex());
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
