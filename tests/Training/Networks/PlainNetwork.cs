using AsrEngine.Data.Features;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Training.Tests.Networks;

/// <summary>The network's equations as they are written, in doubles.</summary>
internal static class PlainNetwork
{
    public const int Bands = 5, Classes = 7;

    public static TimeDelayNetwork Random(Random random, int stride = 3)
    {
        NetworkInput input = new(Bands, stride, HasLevels: false);
        Layer Make(int[] delays, int inputs, int outputs) =>
            new(delays, random.Frames(delays.Length * inputs + 1, outputs, 1 / Math.Sqrt(delays.Length * inputs)));

        int size = input.Width - 1;
        FrameMatrix whitening = random.Frames(size + 1, size + 1, 0.2);
        for (int i = 0; i <= size; i++)
        {
            whitening[i][size] = i == size ? 1 : 0;
        }

        return new(
            input,
            new([0], whitening),
            [Make([0], size, 32), Make([-1, 0, 1], 32, 32), Make([-4, 0, 2], 32, 32), Make([0], 32, Classes)]);
    }

    public static double[][] LogPosteriors(TimeDelayNetwork network, FrameMatrix mel)
    {
        int stride = network.Input.Stride;
        double[] Window(int row) =>
            [.. Enumerable.Range(row * stride - 1, stride + 2).SelectMany(t => mel[Math.Clamp(t, 0, mel.Count - 1)].ToArray())];

        double[][] input = [.. Enumerable.Range(0, (mel.Count + stride - 1) / stride).Select(Window)];
        double[][] h = Apply(network.Layers[0], [.. Apply(network.Whitening, input).Select(row => row[..^1])]);
        foreach (Layer layer in network.Layers.Skip(1).SkipLast(1))
        {
            h = [.. h.Zip(Apply(layer, Normalized(h)), (old, add) => old.Zip(add, (x, y) => x + Math.Max(y, 0)).ToArray())];
        }

        return
        [
            .. Apply(network.Layers[^1], Normalized(h))
                .Select(logits => logits.Select(logit => logit - Math.Log(logits.Sum(Math.Exp))).ToArray()),
        ];
    }

    private static double[][] Normalized(double[][] rows) =>
    [
        .. from row in rows
           let mean = row.Average()
           let deviation = Math.Sqrt(row.Average(x => (x - mean) * (x - mean)) + 1e-5)
           select row.Select(x => (x - mean) / deviation).ToArray(),
    ];

    private static double[][] Apply(Layer layer, double[][] rows) =>
    [
        .. from t in Enumerable.Range(0, rows.Length)
           let spliced = layer.Delays.SelectMany(d => rows.ElementAtOrDefault(t + d) ?? new double[layer.Inputs]).Append(1)
           select Enumerable.Range(0, layer.Outputs)
               .Select(j => spliced.Select((x, i) => x * layer.Weights[i][j]).Sum()).ToArray(),
    ];
}
