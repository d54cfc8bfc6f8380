using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Cluster;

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
