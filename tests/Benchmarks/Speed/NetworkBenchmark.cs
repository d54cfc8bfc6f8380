using System.Diagnostics;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;
using AsrEngine.Tests.Support;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Networks;

namespace AsrEngine.Benchmarks.Speed;

internal sealed class NetworkBenchmark : Benchmark
{
    private const int Rows = LearningPlan.RowsPerShard, Shards = 16, Bands = 23, Steps = 8;

    public override string Name => "network";

    public override string Usage =>
        "[PYTHON] - a layer's three products as a share of the multiply-add peak, and a training step beside PyTorch's";

    public override void Run(string[] args)
    {
        foreach (var (width, classes) in new[] { (128, 160), (224, 1200) })
        {
            Console.WriteLine($"Width {width}, {classes} classes");
            TimeProducts(width);
            double ours = StepSeconds(width, classes);
            Console.WriteLine($"  a step of {Shards * Rows} rows on one thread: {1000 * ours:F0} ms of CPU");
            if (args is [var python])
            {
                double theirs = PyTorchStepSeconds(python, width, classes);
                Console.WriteLine($"  PyTorch, with AdamW: {1000 * theirs:F0} ms, {theirs / ours:F2} times ours");
            }
        }
    }

    private static void TimeProducts(int width)
    {
        Random random = new(1);
        int inputs = 3 * width + 1;
        float[] x = random.Normals(Rows * inputs), w = random.Normals(inputs * width), y = random.Normals(Rows * width);
        Panels weights = new Panels().Load(w, width), transpose = new Panels().LoadTransposed(w, width), errors = new();
        float[] result = new float[Math.Max(x.Length, w.Length)];
        (string Name, Action Work)[] products =
        [
            ("forward", () => MatrixProduct.Multiply(x, weights, result.AsSpan(0, y.Length))),
            ("backward, to the inputs", () => MatrixProduct.Multiply(y, transpose, result.AsSpan(0, x.Length))),
            ("backward, to the weights",
                () => MatrixProduct.MultiplyTransposed(x, errors.Load(y, width), result.AsSpan(0, w.Length))),
        ];

        var (peak, seconds) = Peak.Beside([.. products.Select(product => product.Work)]);
        foreach (var ((name, _), time) in products.Zip(seconds))
        {
            double rate = 2.0 * Rows * inputs * width / time / 1e9;
            Console.WriteLine($"  {name}: {rate:F0} GFLOP/s, {100 * rate / peak:F0}% of peak");
        }
    }

    // The examples are ready-made on both sides, so neither pays for augmentation.
    private static double StepSeconds(int width, int classes)
    {
        Random random = new(1);
        Example[] examples =
        [
            .. Enumerable.Range(0, 100).Select(_ =>
                new Example(random.Frames(Rows, Bands), [.. Enumerable.Range(0, Rows).Select(_ => random.Next(classes))])),
        ];
        Example Draw(SeededRandom seeded) => seeded.OneOf(examples);
        TimeDelayNetwork start = FreshNetwork.Create(new(Bands, Stride: 3, HasLevels: false), width, classes, Draw);
        using TrainingRun run = new() { Threads = 1 };
        LearningPlan plan = new(Steps, Shards, Rate: 0.01f);
        return Enumerable.Range(0, 3).Min(_ => CpuSeconds(() => new NetworkTrainer(start, plan, Draw).Train(run))) / Steps;
    }

    private static double PyTorchStepSeconds(string python, int width, int classes)
    {
        string script = Path.Combine(Outside.Repository, "tests", "Benchmarks", "Speed", "pytorch_step.py");
        ProcessStartInfo command = new(python, [script, $"{width}", $"{classes}", $"{Shards * Rows}"])
        {
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(command)!;
        return double.Parse(process.StandardOutput.ReadToEnd(), System.Globalization.CultureInfo.InvariantCulture);
    }
}
