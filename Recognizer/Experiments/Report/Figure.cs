using OxyPlot;
using OxyPlot.Legends;

namespace AsrEngine.Experiments.Report;

/// <summary>A plot, for the report's page or for a file of its own.</summary>
/// <param name="Name">Of its file.</param>
/// <param name="Description">For those who cannot see it.</param>
/// <param name="Height">In pixels.</param>
/// <param name="Draw">Makes the plot. The series that need a legend have titles.</param>
internal sealed record Figure(string Name, string Description, int Height, Func<PlotModel> Draw)
{
    /// <summary>Narrow, so that the labels can still be read on a phone.</summary>
    public const int Width = 480;

    private const int LegendLetter = 7, LegendMargin = 60, LegendRow = 18;

    /// <summary>The page has its own legends.</summary>
    public Html AsMarkup()
    {
        string svg = SvgExporter.ExportToString(Draw(), Width, Height, isDocument: false);
        string drawing = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];

        // OxyPlot numbers its clipping paths from 1 in every plot, and they all share one page.
        drawing = drawing.Replace("id=\"clipPath", $"id=\"{Name}", StringComparison.Ordinal)
            .Replace("=\"url(#clipPath", $"=\"url(#{Name}", StringComparison.Ordinal);
        return $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{Description}">{Html.Trusted(drawing)}""";
    }

    public string AsFile()
    {
        PlotModel plot = Draw();
        string[] titles = [.. plot.Series.Select(series => series.Title).OfType<string>()];
        plot.Background = OxyColors.White;
        plot.DefaultFont = "Helvetica, Arial, sans-serif";
        plot.Legends.Add(new Legend { LegendPlacement = LegendPlacement.Outside, LegendPosition = LegendPosition.RightTop });
        int legendWidth = titles.Length == 0 ? 0 : LegendMargin + LegendLetter * titles.Max(title => title.Length);
        return SvgExporter.ExportToString(
            plot, Width + legendWidth, Math.Max(Height, LegendMargin + LegendRow * titles.Length), isDocument: true);
    }
}
