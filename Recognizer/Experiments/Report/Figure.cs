using OxyPlot;
using OxyPlot.Series;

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

    private const int LegendLetter = 9, LegendMargin = 44, LegendRow = 18;

    /// <summary>The page has its own legends.</summary>
    public Html AsMarkup() =>
        $"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{Description}">{Drawing(Draw())}</svg>""";

    /// <summary>OxyPlot's own legend would cut off any name that the viewer's font makes wider than it expects.</summary>
    public string AsFile()
    {
        PlotModel plot = Draw();
        Series[] named = [.. plot.Series.Where(series => series.Title is not null)];
        int width = Width + named.Select(series => LegendMargin + LegendLetter * series.Title.Length).DefaultIfEmpty().Max();
        int height = Math.Max(Height, LegendRow * (named.Length + 1));
        Html file = $$"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{{width}}" height="{{height}}" viewBox="0 0 {{width}} {{height}}">
            <title>{{Description}}</title>
            <style>text { font-family: Helvetica, Arial, sans-serif; }</style>
            <rect width="{{width}}" height="{{height}}" fill="white"/>
            {{Drawing(plot)}}
            {{Html.Each(named.Index(), each => LegendEntry(each.Item, LegendRow * (each.Index + 1), plot.TextColor))}}
            </svg>
            """;
        return file.ToString();
    }

    private static Html LegendEntry(Series series, int y, OxyColor ink)
    {
        OxyColor colour = series is BarSeries bars ? bars.FillColor : ((LineSeries)series).Color;
        return $"""
            <path d="M{Width + 4} {y}h24" stroke="{Plots.Css(colour)}" stroke-width="{(series is BarSeries ? 10 : 3)}"
              stroke-dasharray="{(series is LineSeries { LineStyle: LineStyle.Dash } ? "6 3" : "none")}"/>
            <text x="{Width + 34}" y="{y + 4}" font-size="13" fill="{Plots.Css(ink)}">{series.Title}</text>
            """;
    }

    /// <summary>What is inside the plot's svg element.</summary>
    private Html Drawing(PlotModel plot)
    {
        string svg = SvgExporter.ExportToString(plot, Width, Height, isDocument: false);
        int start = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1;

        // OxyPlot numbers its clipping paths from 1 in every plot, and they all share one page.
        return Html.Trusted(svg[start..svg.LastIndexOf("</svg>", StringComparison.Ordinal)]
            .Replace("id=\"clipPath", $"id=\"{Name}", StringComparison.Ordinal)
            .Replace("=\"url(#clipPath", $"=\"url(#{Name}", StringComparison.Ordinal));
    }
}
