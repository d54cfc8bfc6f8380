using System.Collections.Concurrent;
using System.Diagnostics;
using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Networks;

/// <summary>
/// Stochastic gradient descent. A step's examples come in fixed shards, each drawn from a seed of its own and summed in order, so
/// that neither the number of threads nor a stop and a restart changes a bit of the result.
/// </summary>
internal sealed class NetworkTrainer
{
    private readonly TimeDelayNetwork _start, _network;
    private readonly LearningPlan _plan;
    private readonly Func<SeededRandom, Example> _draw;
    private readonly Optimizer[] _optimizers;
    private readonly Panels[] _transposes;
    private readonly float[][][] _gradients;
    private readonly ConcurrentStack<(Minibatch Batch, Backpropagation Own, Backpropagation? Start)> _idle = [];

    /// <param name="start">The network to begin from. It stays as it is.</param>
    /// <param name="plan">The schedule.</param>
    /// <param name="draw">Gives an example that depends only on the random numbers. Several threads call it at once.</param>
    public NetworkTrainer(TimeDelayNetwork start, LearningPlan plan, Func<SeededRandom, Example> draw)
    {
        (_start, _plan, _draw) = (start, plan, draw);
        Layer[] layers = [.. start.Layers.Select(each => new Layer(each.Delays, each.Weights.Columns(0, each.Outputs)))];
        _network = start with { Layers = layers };
        _optimizers = [.. layers[..^1].Select(layer => new Muon(layer)), new Adam(layers[^1])];
        _transposes = [.. _optimizers.Select(optimizer => optimizer.Transpose)];
        float[][] Room() => Array.ConvertAll(layers, layer => new float[layer.Weights.Values.Length]);
        _gradients = [.. Enumerable.Range(0, plan.Shards).Select(_ => Room())];
    }

    /// <exception cref="AsrException">The loss stopped being a number.</exception>
    public TimeDelayNetwork Train(TrainingRun run, Checkpoint? checkpoint = null)
    {
        FrameMatrix[] state =
            [.. _network.Layers.Select(layer => layer.Weights), .. _optimizers.Select(each => new FrameMatrix(1, each.Memory))];
        int resumed = checkpoint?.Restore(state, run.Logger) ?? 0;
        Array.ForEach(_optimizers, optimizer => optimizer.Reload());
        long started = Stopwatch.GetTimestamp();
        double recentLoss = 0;
        for (int step = resumed + 1; step <= _plan.Steps; step++)
        {
            double loss = Step(step, run);
            if (!double.IsFinite(loss) || !_network.Layers.All(CanBeStored))
            {
                throw new AsrException(
                    $"The network's loss or weights ran away at step {step} of {_plan.Steps}. "
                    + $"{checkpoint?.Whereabouts}Train again with a lower learning-rate, which starts afresh.");
            }

            checkpoint?.SaveIfDue(step, state, isLast: step == _plan.Steps);
            recentLoss = step == resumed + 1 ? loss : double.Lerp(recentLoss, loss, 0.02);
            TimeSpan left = Stopwatch.GetElapsedTime(started) * (_plan.Steps - step) / (step - resumed);
            run.Report($"Training the network, {Describe(left)} left", step, _plan.Steps);
            if (step % Math.Max(_plan.Steps / 10, 1) == 0)
            {
                run.Logger.LogDebug("Cross-entropy after {Step} steps: {Loss:F3} a frame.", step, recentLoss);
            }
        }

        return _network;
    }

    // False for NaN too.
    private static bool CanBeStored(Layer layer) => TensorPrimitives.Norm(layer.Weights.Values) < (float)Half.MaxValue;

    private static string Describe(TimeSpan time) =>
        time.TotalMinutes < 2 ? $"{(int)time.TotalSeconds + 1} s" : $"{(int)Math.Round(time.TotalMinutes)} min";

    // Returns the cross-entropy before the step.
    private double Step(int step, TrainingRun run)
    {
        double[] losses = new double[_plan.Shards];
        Workers.ForEach(_plan.Shards, run.ThreadsForPass, shard => losses[shard] = Differentiate(step, shard), run.Cancellation);
        Workers.ForEach(_optimizers.Length, run.ThreadsForPass, layer =>
        {
            float[] sum = _gradients[0][layer];
            for (int shard = 1; shard < _plan.Shards; shard++)
            {
                TensorPrimitives.Add(sum, _gradients[shard][layer], sum);
            }

            _optimizers[layer].Step(step, _plan.RateAt(step), sum);
        });
        return losses.Average();
    }

    private double Differentiate(int step, int shard)
    {
        const int Rows = LearningPlan.RowsPerShard;
        var (batch, own, start) = _idle.TryPop(out var idle)
            ? idle
            : (new(_start.Input, Rows), new(_network, Rows), _plan.Anchor > 0 ? new(_start, Rows) : null);
        SeededRandom random = new(step * _plan.Shards + shard, "minibatch");
        batch.Fill(() => _draw(random));
        Anchor? anchor = start is null ? null : new(start.Forward(batch), _plan.Anchor);
        double loss = own.Run(batch, _transposes, _gradients[shard], anchor);
        _idle.Push((batch, own, start));
        return loss;
    }
}
