using System.Globalization;
using System.Xml.Linq;
using AsrEngine.Compensation.ModelSpace.Experts;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AsrEngine.Experiments.Pictures;

/// <summary>What a method found out, as an SVG document.</summary>
internal static class Figures
{
    private const int CellWidth = 52, CellHeight = 24;

    /// <summary>An utterance's spectrogram, and under it a panel for each thing that the chain estimated or changed.</summary>
    public static string Of(Findings found)
    {
        FrontEndOptions frontEnd = found.FrontEnd;
        IEnumerable<string> facts =
        [
            found.Result.Id, $"“{found.Result.Text}”",
            .. found.SnrDecibels is { } snr ? [FormattableString.Invariant($"SNR {snr:F0} dB")] : Array.Empty<string>(),
        ];
        List<string> panels = [Of(new(string.Join(", ", facts), found.Mel!) { Mask = found.Reliability }, frontEnd)];
        panels.AddRange(found.Spectrograms().Select(picture => Of(picture, frontEnd)));
        panels.AddRange(found.Spectra.Select(spectrum => Curve(
            $"{spectrum.Name}, in decibels", "Hertz", spectrum.Values.Values, band => MelScale.CentreHertz(frontEnd, band))));
        foreach (Estimate estimate in found.Others.Where(each => each.Name != "noise_variance"))
        {
            panels.AddRange(estimate switch
            {
                ExpertWeights weights => [Of(weights)],
                { Kind: EstimateKind.Track, Values: { Width: 1 } track } =>
                    [Curve(estimate.Name, "Seconds", track.Values, frame => frame * frontEnd.FrameSeconds)],
                { Kind: EstimateKind.Numbers } => [Curve(estimate.Name, "Number", estimate.Values.Values, i => i + 1)],
                { Kind: EstimateKind.Offset } when found.Spectra.Count == 0 =>
                    [Curve(estimate.Name, "Feature", estimate.Values.Values, i => i + 1)],
                _ => [],
            });
        }

        return Stack(panels);
    }

    /// <summary>A spectrogram, with its mask if it has one, on axes of time and frequency.</summary>
    private static string Of(Spectrogram spectrogram, FrontEndOptions frontEnd)
    {
        int bands = spectrogram.Mel.Width;
        double seconds = spectrogram.Mel.Count * frontEnd.FrameSeconds;
        PlotModel plot = NewPlot(
            spectrogram.Caption,
            spectrogram.Mask is null ? null : "Trusted cells are in colour, missing ones in grey.",
            new LinearAxis { Position = AxisPosition.Bottom, Title = "Seconds", Minimum = 0, Maximum = seconds },
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Title = "Hertz, on the mel scale",
                Minimum = -0.5,
                Maximum = bands - 0.5,
                MajorStep = Math.Max(1, bands / 6),
                MinorStep = 1,
                AxisTitleDistance = 16,
                LabelFormatter = band => MelScale.CentreHertz(frontEnd, (int)band).ToString("F0", CultureInfo.InvariantCulture),
            });
        plot.Annotations.Add(new ImageAnnotation
        {
            ImageSource = new(spectrogram.Bitmap(mostColumns: 2000, rowsPerBand: 4)),
            X = new(0.5, PlotLengthUnit.RelativeToPlotArea),
            Y = new(0.5, PlotLengthUnit.RelativeToPlotArea),
            Width = new(1, PlotLengthUnit.RelativeToPlotArea),
            Height = new(1, PlotLengthUnit.RelativeToPlotArea),
        });

        // OxyPlot calls every image a PNG, whatever its bytes are.
        return Svg(plot, 900, 380).Replace("\"data:image/png;", "\"data:image/bmp;", StringComparison.Ordinal);
    }

    /// <summary>A row for each class and a column for each expert, those that trust fewest parts first.</summary>
    public static string Of(ExpertWeights weights)
    {
        int[] experts = [.. Enumerable.Range(0, weights.Experts).OrderBy(int.PopCount)];
        const string Key = "Expert: ● trusts a part, ○ does not";
        CategoryAxis columns = new() { Position = AxisPosition.Bottom, Title = Key, AxisTitleDistance = 12 };
        CategoryAxis rows = new() { Position = AxisPosition.Left, StartPosition = 1, EndPosition = 0 };
        columns.Labels.AddRange(
            experts.Select(expert => string.Concat(weights.Streams.Select((_, b) => "○●"[expert >> b & 1]))));
        rows.Labels.AddRange(weights.Classes.Select(Printable));
        foreach (CategoryAxis axis in (CategoryAxis[])[columns, rows])
        {
            (axis.Minimum, axis.Maximum, axis.TickStyle) = (-0.5, axis.Labels.Count - 0.5, TickStyle.None);
        }

        PlotModel plot =
            NewPlot("The weight of each expert, in per cent", $"Parts: {string.Join(", ", weights.Streams)}", columns, rows);
        plot.PlotMargins = new(16 + 8 * rows.Labels.Max(label => label.Length), double.NaN, double.NaN, double.NaN);
        for (int y = 0; y < weights.Classes.Length; y++)
        {
            foreach (var (x, expert) in experts.Index())
            {
                plot.Annotations.Add(Cell(x, y, weights.Of(y)[expert]));
            }
        }

        int width = Math.Max(CellWidth, 13 * weights.Streams.Length) * experts.Length + (int)plot.PlotMargins.Left + 30;
        return Svg(plot, Math.Max(width, 520), CellHeight * weights.Classes.Length + 140);
    }

    private static string Curve(string title, string across, ReadOnlySpan<float> values, Func<int, double> place)
    {
        LinearAxis bottom = new() { Position = AxisPosition.Bottom, Title = across };
        PlotModel plot = NewPlot(title, null, bottom, new LinearAxis { Position = AxisPosition.Left });
        LineSeries line =
            new() { Color = OxyColor.Parse("#123f8c"), MarkerType = values.Length > 64 ? default : MarkerType.Circle };
        line.Points.AddRange(values.ToArray().Select((value, i) => new DataPoint(place(i), value)));
        plot.Series.Add(line);
        return Svg(plot, 900, 220);
    }

    private static string Stack(IEnumerable<string> documents)
    {
        XElement[] panels = [.. documents.Select(XElement.Parse)];
        double top = 0;
        foreach (var (number, panel) in panels.Index())
        {
            // Each panel numbers its clipping paths from 1.
            foreach (XAttribute link in panel.Descendants().Attributes()
                .Where(each => each.Name.LocalName is "id" or "clip-path"))
            {
                link.Value = link.Value.Replace("clipPath", $"panel{number}clip", StringComparison.Ordinal);
            }

            panel.SetAttributeValue("y", top);
            top += (double)panel.Attribute("height")!;
        }

        double width = panels.Max(panel => (double)panel.Attribute("width")!);
        return new XElement(panels[0].Name, new XAttribute("width", width), new XAttribute("height", top), panels) + "\n";
    }

    private static RectangleAnnotation Cell(int x, int y, double weight) => new()
    {
        MinimumX = x - 0.5,
        MaximumX = x + 0.5,
        MinimumY = y - 0.5,
        MaximumY = y + 0.5,
        Fill = OxyColor.Interpolate(OxyColors.White, OxyColor.Parse("#123f8c"), Math.Sqrt(weight)),
        Text = weight < 0.005 ? null : (100 * weight).ToString("F0", CultureInfo.InvariantCulture),
        TextColor = weight > 0.3 ? OxyColors.White : OxyColors.Black,
    };

    private static PlotModel NewPlot(string title, string? subtitle, Axis first, Axis second) => new()
    {
        Title = Printable(title),
        TitleFontSize = 15,
        Subtitle = subtitle is null ? null : $" \n{subtitle}",
        SubtitleFontSize = 12,
        Axes = { first, second },
        Background = OxyColors.White,
        Culture = CultureInfo.InvariantCulture,
        DefaultFont = "sans-serif",
    };

    // XML has no way to write control characters.
    private static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter));

    private static string Svg(PlotModel plot, int width, int height) =>
        SvgExporter.ExportToString(plot, width, height, isDocument: true);
}
