using AsrEngine.Experiments.Report;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AsrEngine.Benchmarks.Voice;

/// <summary>A reliability plot: for each tenth of the range of confidences, the share of results that were right.</summary>
internal sealed class Reliability
{
    private const int Bins = 10, Height = 440;

    private readonly PlotModel _plot = new()
    {
        Axes = { ShareAxis(AxisPosition.Bottom, "Confidence"), ShareAxis(AxisPosition.Left, "Share that were right") },
        Series = { new LineSeries { Points = { new(0, 0), new(1, 1) }, Color = OxyColors.Gray, LineStyle = LineStyle.Dash } },
    };

    /// <summary>Adds a curve, and prints it with its expected calibration error: the mean distance from the diagonal.</summary>
    public void Add(string name, (double Confidence, bool IsRight)[] results)
    {
        (DataPoint Point, int Count)[] bins =
        [
            .. results.GroupBy(each => Math.Min((int)(each.Confidence * Bins), Bins - 1)).OrderBy(bin => bin.Key).Select(bin =>
                (new DataPoint(bin.Average(each => each.Confidence), bin.Average(each => each.IsRight ? 1 : 0)), bin.Count())),
        ];
        double error = bins.Sum(bin => bin.Count * Math.Abs(bin.Point.X - bin.Point.Y)) / results.Length;
        Console.WriteLine($"{name}: calibration error {100 * error:F1} points; confidence/right (results): "
            + string.Join(' ', bins.Select(bin => $"{bin.Point.X:F2}/{bin.Point.Y:F2} ({bin.Count})")));
        _plot.Series.Add(new LineSeries
        {
            Title = name,
            Color = _plot.DefaultColors[_plot.Series.Count - 1],
            MarkerType = MarkerType.Circle,
            ItemsSource = bins.Select(bin => bin.Point),
        });
    }

    public void Save(string? path)
    {
        if (path is not null)
        {
            File.WriteAllText(path, new Figure("reliability", "A reliability plot", Height, () => _plot).AsFile());
        }
    }

    private static LinearAxis ShareAxis(AxisPosition position, string title) =>
        new() { Position = position, Minimum = 0, Maximum = 1, Title = title, AxisTitleDistance = 18 };
}
