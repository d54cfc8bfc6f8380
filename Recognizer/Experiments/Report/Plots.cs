using System.Globalization;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Results;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AsrEngine.Experiments.Report;

/// <summary>The plots of a comparison.</summary>
internal sealed class Plots(ComparisonResults results)
{
    private const int Height = 340, RowHeight = 24, LetterWidth = 7, LongestLabel = 28;

    private static readonly OxyColor Ink = OxyColor.Parse("#475063"), Grid = OxyColor.Parse("#e6e9ef");
    private static readonly string[] Palette =
        ["#6b7385", "#2a6fdb", "#e8890c", "#12996b", "#d6374f", "#8a4fd3", "#0aa5c2", "#a8682a", "#dd5aa6", "#7c9a11"];

    // The baseline is grey, and the best systems get the colours that do not repeat among themselves.
    private readonly List<SystemResult> _ranked =
        [.. results.Standings.OrderBy(each => (each.System != results.Baseline, each.Counts.Errors)).Select(each => each.System)];

    public static IReadOnlyList<(string Name, string Colour, Func<ErrorCounts, int> Count)> ErrorKinds { get; } =
    [
        ("substitutions", "#e9a23b", counts => counts.Substitutions),
        ("deletions", "#d9596c", counts => counts.Deletions),
        ("insertions", "#5b8fe0", counts => counts.Insertions),
    ];

    public Figure? BySnr => results.Headline.BySnr().Length == 0
        ? null
        : new("wer-by-snr", "Word error rate against signal-to-noise ratio", Height, WerBySnr);

    public Figure? ByCpu => results.Finished.Any(system => system.CpuSecondsPerHour > 0)
        ? new("wer-by-cpu", "Word error rate against CPU time", Height, WerByCpu)
        : null;

    public Figure Intervals => new("intervals", "Word error rates with confidence intervals", RowsHeight(), WerIntervals);

    public Figure Kinds => new("kinds-of-error", "Substitutions, deletions and insertions", RowsHeight(), KindsOfError);

    public IEnumerable<Figure> All => new[] { BySnr, ByCpu, Intervals, Kinds }.OfType<Figure>();

    public static string Css(OxyColor colour) =>
        string.Create(CultureInfo.InvariantCulture, $"rgb({colour.R},{colour.G},{colour.B})");

    /// <summary>The palette repeats, with a step that no eye can see: the page hides a system by its exact colour.</summary>
    public OxyColor Colour(SystemResult system)
    {
        var (round, place) = Math.DivRem(_ranked.IndexOf(system), Palette.Length);
        var colour = OxyColor.Parse(Palette[place]);
        return OxyColor.FromRgb(colour.R, colour.G, (byte)(colour.B ^ round));
    }

    private PlotModel WerBySnr()
    {
        Pool[] pools = ResultTables.SnrColumns(results);
        CategoryAxis snr =
            Styled(new CategoryAxis { Position = AxisPosition.Bottom, IsTickCentered = true }, "Signal-to-noise ratio");
        snr.Labels.AddRange(pools.Select(pool => pool.Name));
        PlotModel plot = NewPlot(snr, WerAxis(AxisPosition.Left));
        foreach (SystemResult system in results.Finished)
        {
            LineSeries line = new()
            {
                Title = Label(system),
                Color = Colour(system),
                MarkerFill = Colour(system),
                MarkerType = MarkerType.Circle,
                MarkerSize = 3.2,
                StrokeThickness = 2.2,
                LineStyle = _ranked.IndexOf(system) < Palette.Length ? LineStyle.Solid : LineStyle.Dash,
            };
            line.Points.AddRange(pools.Select((pool, x) => new DataPoint(x, system.Counts(pool).Wer)));
            plot.Series.Add(line);
        }

        return plot;
    }

    private PlotModel WerByCpu()
    {
        Standing[] timed = [.. results.Standings.Where(each => each.System.CpuSecondsPerHour is > 0 and < double.MaxValue)];
        static DataPoint Place(Standing each) => new(each.System.CpuSecondsPerHour, each.Counts.Wer);
        double[] costs = [.. timed.Select(each => Place(each).X).DefaultIfEmpty(1)];
        Axis cost = new LogarithmicAxis { Position = AxisPosition.Bottom, Base = 2 }, wer = WerAxis(AxisPosition.Left);
        (cost.Minimum, cost.Maximum) = (costs.Min() / 1.5, costs.Max() * 3);
        PlotModel plot = NewPlot(Styled(cost, "CPU seconds per hour of audio"), wer);
        LineSeries front = new() { Color = OxyColor.Parse("#c3c9d6"), StrokeThickness = 1.2, LineStyle = LineStyle.Dash };
        plot.Series.Add(front);
        foreach (Standing each in timed.OrderBy(each => Place(each).X))
        {
            plot.Series.Add(Dot(Place(each).X, Place(each).Y, Colour(each.System), size: 5.5));
            front.Points.AddRange(front.Points.All(cheaper => cheaper.Y > Place(each).Y) ? [Place(each)] : []);
        }

        // A first drawing fixes the scales. Then each name goes beside its dot where there is room, the best system first.
        SvgExporter.ExportToString(plot, Figure.Width, Height, isDocument: false);
        ScreenPoint OnScreen(Standing each) => cost.Transform(Place(each).X, Place(each).Y, wer);
        List<OxyRect> taken = [.. timed.Select(OnScreen).Select(dot => new OxyRect(dot.X - 5, dot.Y - 5, 10, 10))];
        foreach (Standing each in timed.OrderBy(each => each.Counts.Errors))
        {
            string name = Label(each.System);
            ScreenPoint dot = OnScreen(each);
            double width = LetterWidth * name.Length;
            ScreenVector[] corners = [new(9, -7), new(-width / 2, -22), new(-9 - width, -7), new(-width / 2, 8), new(6, -21)];
            OxyRect Box(ScreenVector corner) => new(dot + corner, new OxySize(width, 14));
            foreach (ScreenVector corner in corners.Where(corner => HasRoom(Box(corner), plot.PlotArea, taken)).Take(1))
            {
                taken.Add(Box(corner));
                plot.Annotations.Add(new TextAnnotation
                {
                    Text = name,
                    TextPosition = Place(each),
                    Offset = corner + new ScreenVector(width / 2, 7),
                    TextVerticalAlignment = VerticalAlignment.Middle,
                    TextColor = Colour(each.System),
                    StrokeThickness = 0,
                });
            }
        }

        return plot;
    }

    private PlotModel WerIntervals()
    {
        PlotModel plot = RowPlot();
        foreach (var (i, standing) in results.Standings.Index())
        {
            LineSeries interval = new() { Color = OxyColor.FromAColor(110, Colour(standing.System)), StrokeThickness = 6 };
            interval.Points.AddRange([new(standing.WerInterval.Low, i), new(standing.WerInterval.High, i)]);
            plot.Series.Add(interval);
            plot.Series.Add(Dot(standing.Counts.Wer, i, Colour(standing.System), size: 4.5));
        }

        return plot;
    }

    private PlotModel KindsOfError()
    {
        PlotModel plot = RowPlot();
        foreach (var (name, colour, count) in ErrorKinds)
        {
            BarSeries bars = new() { Title = name, IsStacked = true, FillColor = OxyColor.Parse(colour) };
            bars.Items.AddRange(results.Standings.Select(each =>
                new BarItem(100.0 * count(each.Counts) / Math.Max(each.Counts.Words, 1))));
            plot.Series.Add(bars);
        }

        return plot;
    }

    private static string Label(SystemResult system) =>
        new StringInfo(system.Name) is { LengthInTextElements: > LongestLabel } name
            ? name.SubstringByTextElements(0, LongestLabel / 2) + "…"
                + name.SubstringByTextElements(name.LengthInTextElements - LongestLabel / 2 + 1)
            : system.Name;

    private static bool HasRoom(OxyRect box, OxyRect area, List<OxyRect> taken) =>
        area.Contains(box.TopLeft) && area.Contains(box.BottomRight) && taken.All(other => other.Intersect(box).Width <= 0);

    private static ScatterSeries Dot(double x, double y, OxyColor colour, double size) =>
        new() { MarkerType = MarkerType.Circle, MarkerFill = colour, MarkerSize = size, Points = { new(x, y) } };

    private static T Styled<T>(T axis, string? title)
        where T : Axis
    {
        (axis.Title, axis.TickStyle, axis.AxisTitleDistance, axis.MajorGridlineColor) = (title, TickStyle.None, 14, Grid);
        axis.AxisTickToLabelDistance = 8;
        axis.MajorGridlineStyle = axis is CategoryAxis ? LineStyle.None : LineStyle.Solid;
        return axis;
    }

    private static LinearAxis WerAxis(AxisPosition position) =>
        Styled(new LinearAxis
        {
            Position = position,
            Minimum = 0,
            MinimumRange = 1,
            AbsoluteMinimum = 0,
            MaximumPadding = 0.1,
            IntervalLength = 44,
        }, "WER %");

    private static PlotModel NewPlot(Axis first, Axis second) => new()
    {
        Axes = { first, second },
        Culture = CultureInfo.InvariantCulture,
        DefaultFontSize = 13,
        TextColor = Ink,
        PlotAreaBorderColor = OxyColor.Parse("#b9c0ce"),
        PlotAreaBorderThickness = new(0, 0, 0, 1),
        Padding = new(4, 10, 12, 4),
    };

    private int RowsHeight() => 64 + RowHeight * results.Finished.Count;

    private PlotModel RowPlot()
    {
        CategoryAxis names = new() { Position = AxisPosition.Left, StartPosition = 1, EndPosition = 0, GapWidth = 0.6 };
        names.Labels.AddRange(results.Finished.Select(Label));
        PlotModel plot = NewPlot(Styled(names, null), WerAxis(AxisPosition.Bottom));
        plot.PlotMargins = new(20 + LetterWidth * names.Labels.Max(label => label.Length), double.NaN, double.NaN, double.NaN);
        return plot;
    }
}
