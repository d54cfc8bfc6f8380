using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Cluster;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

/// <summary>Replay without a scheduler: each step's task is a fresh training in this process.</summary>
public sealed class ClusterShardsTests(SmallCorpus corpus) : IClassFixture<SmallCorpus>
{
    [Fact]
    public void An_interrupted_run_resumes_and_a_damaged_piece_is_made_again()
    {
        Replay first = new(this, corpus["work"]) { InterruptedAt = 2 }, second = new(this, corpus["work"]);
        Assert.Throws<OperationCanceledException>(() => Train(first));
        string piece = Directory.GetFiles(Path.Combine(corpus["work"], first.Steps[1]))[0];
        File.WriteAllBytes(piece, File.ReadAllBytes(piece)[1..]);

        Train(second).Save(corpus["resumed.asr"]);

        Assert.Equal(File.ReadAllBytes(corpus.Model), File.ReadAllBytes(corpus["resumed.asr"]));
        Assert.DoesNotContain(first.Steps[0], second.Steps);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void Tasks_get_about_as_many_utterances_each_though_the_shards_taper(int tasks)
    {
        int[] sizes = Array.ConvertAll(Sharding.Cut(1000, 1000), shard => shard.GetOffsetAndLength(1000).Length);
        int[] utterances = new int[tasks];
        for (int task = 0; task < tasks; task++)
        {
            Step step = new("pass", sizes.Length, (shard, _) => utterances[task] += sizes[shard])
            {
                Tapers = true,
            };
            Assert.Throws<TaskFinishedException>(() => new AssignedWork(corpus[$"{tasks}"], "pass", task, tasks).Complete(step));
        }

        Assert.Equal(1000, utterances.Sum());
        Assert.InRange(utterances.Max(), 0, 1.1 * 1000 / tasks);
    }

    [Fact]
    public void The_options_of_a_cluster_need_the_switch()
    {
        ToolRun run = ToolRun.Of("decode", corpus.Model, corpus.Train, "--sbatch", "partition=main");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("--sbatch needs --slurm", run.Error);
    }

    private SpeechModel Train(SharedWork work) =>
        SpeechTrainer.Train(CorpusReader.Read(corpus.Train), new() { Method = "cms", Shards = new ClusterShards(work) });

    private sealed class Replay(ClusterShardsTests tests, string folder) : SharedWork(folder)
    {
        public List<string> Steps { get; } = [];

        public int InterruptedAt { get; init; }

        public override void Complete(Step step)
        {
            Steps.Add(step.Name);
            Assert.Throws<TaskFinishedException>(() => tests.Train(new AssignedWork(Folder, step.Name, task: 0, tasks: 1)));
            if (Steps.Count == InterruptedAt)
            {
                throw new OperationCanceledException();
            }
        }
    }
}
