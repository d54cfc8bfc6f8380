using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Networks;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Training.Tests.Networks;

public sealed class NetworkTrainerTests : IDisposable
{
    private static readonly TimeDelayNetwork Start = FreshNetwork.Create(new(2, 1, HasLevels: false), 32, 2, Draw);
    private static readonly LearningPlan Brief = new(Steps: 6, Shards: 4, Rate: 0.02f);

    private readonly TempFolder _folder = new();

    [Fact]
    public void A_small_network_learns_a_mapping_that_needs_its_delays_and_its_rectifiers()
    {
        using TrainingRun run = new();
        TimeDelayNetwork network = new NetworkTrainer(Start, new(Steps: 100, Shards: 4, Rate: 0.03f), Draw).Train(run);

        Example test = Draw(new(1, "test"));
        NetworkStream stream = new(network, test.Mel);
        stream.Advance();

        Assert.InRange(test.Classes.Where((target, t) => stream.LogPosteriors[t][target] > Math.Log(0.5)).Count(), 190, 200);
    }

    [Fact]
    public void The_weights_are_the_same_for_any_thread_count_and_after_a_stop()
    {
        using CancellationTokenSource stop = new();
        List<int> resumedSteps = [];
        using TrainingRun alone = new() { Threads = 1 };
        using TrainingRun stopped = new() { Threads = 3, Cancellation = stop.Token, Progress = (_, step, _) => StopAt(step) };
        using TrainingRun resumed = new() { Threads = 2, Progress = (_, step, _) => resumedSteps.Add(step) };

        TimeDelayNetwork expected = new NetworkTrainer(Start, Brief, Draw).Train(alone);
        Assert.ThrowsAny<OperationCanceledException>(() => new NetworkTrainer(Start, Brief, Draw).Train(stopped, Saved(1)));
        TimeDelayNetwork actual = new NetworkTrainer(Start, Brief, Draw).Train(resumed, Saved(1));

        Assert.Equal([5, 6], resumedSteps);
        Assert.Equal(Weights(expected), Weights(actual));

        void StopAt(int step)
        {
            if (step == 4)
            {
                stop.Cancel();
            }
        }
    }

    [Fact]
    public void A_checkpoint_of_other_training_or_a_damaged_one_is_not_used()
    {
        FrameMatrix[] state = [new(1, [1f, 2f])];
        Saved(1).SaveIfDue(3, state, isLast: false);
        Assert.Equal(3, Saved(1).Restore(state, NullLogger.Instance));
        Assert.Equal(0, Saved(2).Restore(state, NullLogger.Instance));

        byte[] bytes = File.ReadAllBytes(_folder["checkpoint"]);
        bytes[^35] ^= 1;
        _folder.Write("checkpoint", bytes);

        Assert.Equal(0, Saved(1).Restore(state, NullLogger.Instance));
    }

    [Fact]
    public void A_loss_that_is_no_number_stops_training_and_leaves_the_last_good_checkpoint()
    {
        int done = 0;
        using TrainingRun run = new() { Progress = (_, step, _) => done = step };
        Example Spoiled(SeededRandom random) => done < 3 ? Draw(random) : new(new(2, [float.NaN, 0]), [0]);

        AsrException failure = Assert.Throws<AsrException>(() => new NetworkTrainer(Start, Brief, Spoiled).Train(run, Saved(1)));

        Assert.Contains("step 4 of 6", failure.Message);
        Assert.Contains(_folder["checkpoint"], failure.Message);
        Assert.Equal(
            Weights(new NetworkTrainer(Start, Brief, Draw).Train(run)),
            Weights(new NetworkTrainer(Start, Brief, Draw).Train(run, Saved(1))));
    }

    public void Dispose() => _folder.Dispose();

    // The class is the exclusive or of one band now and the other three frames ago.
    private static Example Draw(SeededRandom random)
    {
        FrameMatrix mel = new(2, [.. Enumerable.Range(0, 400).Select(_ => 10f + 2 * random.Below(2))]);
        return new(mel, [.. Enumerable.Range(0, mel.Count).Select(t => mel[t][0] == mel.Clamped(t - 3)[1] ? 1 : 0)]);
    }

    private static float[] Weights(TimeDelayNetwork network) =>
        [.. network.Layers.SelectMany(each => each.Weights.Values.ToArray())];

    private Checkpoint Saved(byte fingerprint) => new(_folder["checkpoint"], [fingerprint]) { Interval = TimeSpan.Zero };
}
