using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Bias;
using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace AsrEngine.Benchmarks;

internal sealed class MuseBiasBenchmark : Benchmark
{
    private const int LeastFrames = 300;

    private static readonly string[] Colours = ["#2a6fdb", "#e8890c", "#12996b"];

    public override string Name => "muse-bias";

    public override string Usage => "CMS_MODEL DATA PLOT.svg - how the bias of raw+muse nears that of a forced alignment";

    public override void Run(string[] args)
    {
        Workbench bench = new(args[0], args[1]);
        var traces = bench.Speech.Select(utterance => Trace(bench, utterance))
            .Where(trace => trace.Forced is not null && trace.Running.Count >= LeastFrames).ToList();
        float[] variances = BiasPrior.Broad(bench.Model.Hmms, bench.Model.FrontEnd.Statics).Variance;
        Console.WriteLine(
            $"RMS distance from the forced-alignment bias, in deviations of speech, over {traces.Count} utterances:");
        foreach (int frames in (int[])[1, 25, 50, 100, 200, LeastFrames])
        {
            double square = traces.Average(
                trace => variances.Select((v, i) => Math.Pow(trace.Running[frames - 1][i] - trace.Forced[i], 2) / v).Average());
            Console.WriteLine($"  after {frames,3} frames: {Math.Sqrt(square):F2}");
        }

        Console.WriteLine($"The plot shows the first of them, {traces[0].Id}.");
        PlotModel plot = Plot(traces[0].Running, traces[0].Forced, bench.Model.FrontEnd.FrameSeconds);
        AtomicFile.Write(args[2], stream => SvgExporter.Export(plot, stream, 640, 340, isDocument: true));
    }

    /// <summary>
    /// The bias of the winning path after each frame, and the batch estimate given the transcript and matched features.
    /// </summary>
    private static (string Id, List<float[]> Running, float[]? Forced) Trace(Workbench bench, Utterance utterance)
    {
        var model = bench.Model;
        Acoustics raw = bench.Attach("raw+muse:scale=false,silence=shared").Run([utterance], bench.Decoder.Align)[0];
        Acoustics matched = bench.Attach(null).Run([utterance], bench.Decoder.Align)[0];
        Decoder aligner = new(SearchGraph.ForTranscript(model.Hmms, model.Lexicon, utterance.Words), model.Search);
        if (aligner.Align(matched) is not { } forced || bench.Decoder.Align(raw) is not { } winner)
        {
            return (utterance.Id, [], null);
        }

        var equalizer = (MuseEqualizer)raw.Equalizer;
        int path = equalizer.Start();
        List<float[]> running = [];
        foreach (Occupation step in winner.Occupations.Span)
        {
            equalizer.Extend(ref path, step.Frame, step.State);
            running.Add(equalizer.Bias(path));
        }

        FrameTargets targets =
            FrameTargets.Of(forced, matched.Scorer, model.Hmms.Mixtures, FrameTargets.StateWeights(model.Hmms, 1))[0];
        return (utterance.Id, running, new BiasSums(model.FrontEnd.Statics).Add(raw.Features.Vectors, targets).Bias);
    }

    private static PlotModel Plot(List<float[]> running, float[] forced, double frameSeconds)
    {
        PlotModel plot = new()
        {
            Background = OxyColors.White,
            Subtitle = "Solid: the winning path's bias so far. Dashed: from a forced alignment of the whole utterance.",
            Axes =
            {
                new LinearAxis { Position = AxisPosition.Bottom, Title = "Seconds" },
                new LinearAxis { Title = "Bias", MinimumPadding = 0.1, MaximumPadding = 0.1 },
            },
            Legends = { new Legend { LegendPlacement = LegendPlacement.Outside } },
        };
        foreach (var (i, colour) in Colours.Select(OxyColor.Parse).Index())
        {
            LineSeries line = new() { Title = $"c{i}", Color = colour };
            LineSeries goal = new() { Color = colour, LineStyle = LineStyle.Dash, StrokeThickness = 1 };
            line.Points.AddRange(running.Select((bias, t) => new DataPoint(t * frameSeconds, bias[i])));
            goal.Points.AddRange([new(0, forced[i]), new(running.Count * frameSeconds, forced[i])]);
            plot.Series.Add(line);
            plot.Series.Add(goal);
        }

        return plot;
    }
}
