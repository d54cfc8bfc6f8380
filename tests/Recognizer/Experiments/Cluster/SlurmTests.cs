using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Experiments.Cluster;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

public sealed class SlurmTests : IClassFixture<LocalSlurm>, IClassFixture<SmallCorpus>
{
    private readonly SmallCorpus _corpus;

    public SlurmTests(LocalSlurm slurm, SmallCorpus corpus)
    {
        slurm.Start();
        _corpus = corpus;
    }

    private string[] OnSlurm => ["--slurm", "--slurm-tasks", "2", "--slurm-dir", _corpus["shared"]];

    [Fact]
    public async Task Training_gives_the_local_model_although_a_task_is_killed()
    {
        ToolRun run = await WithOneTaskKilled("train", _corpus.Train, "--method", "cms", "-o", _corpus["cluster.asr"]);

        Assert.Equal(File.ReadAllBytes(_corpus.Model), File.ReadAllBytes(_corpus["cluster.asr"]));
        Assert.Matches(@"retries tasks \d of pass-1", run.Error);
    }

    [Fact]
    public async Task A_comparison_gives_the_local_table_although_a_task_is_killed()
    {
        File.WriteAllText(_corpus["recipe.toml"], """
            corpus = "demo"
            test = ["test-clean"]
            [[system]]
            method = "none"
            [[system]]
            method = "cms"
            """);
        string[] compare = ["compare", _corpus["recipe.toml"], "--corpus", _corpus.Sets, "--no-report", "-o"];
        IEnumerable<string> Counts(string folder) =>
            File.ReadLines(_corpus[$"{folder}/results.csv"]).Select(row => row[..row.LastIndexOf(',')]);

        ToolRun.Succeeding([.. compare, _corpus["here"]]);
        ToolRun run = await WithOneTaskKilled([.. compare, _corpus["there"]]);

        Assert.Equal(Counts("here"), Counts("there"));
        Assert.Matches(@"retries tasks \d of train", run.Error);
    }

    [Fact]
    public void Decoding_gives_the_local_results_with_speakers_pooled()
    {
        string[] decode =
            ["decode", _corpus.Model, Path.Combine(_corpus.Sets, "test-clean"), "--method", "cmllr", "--format", "json"];

        Assert.Equal(ToolRun.Succeeding(decode), ToolRun.Succeeding([.. decode, .. OnSlurm, "--sbatch", "partition=main"]));
    }

    [Fact]
    public async Task An_interrupt_cancels_the_job()
    {
        using CancellationTokenSource interrupt = new();
        string[] train = ["train", _corpus.Train, "-o", _corpus["never.asr"], .. OnSlurm, "--sbatch", "hold"];
        Task<int> run = Task.Run(() => Tool.Run(train, new(TextWriter.Null, TextWriter.Null), interrupt.Token));
        LocalSlurm.WaitUntil(() => Tasks("PENDING").Length > 0, "the job queued");

        await interrupt.CancelAsync();

        Assert.Equal((int)ExitCode.Interrupted, await run);
        Assert.Empty(Tasks("PENDING"));
    }

    [Fact]
    public void A_refusal_is_passed_on()
    {
        ToolRun run = ToolRun.Of(["train", _corpus.Train, "-o", _corpus["never.asr"], .. OnSlurm, "--sbatch=--partition=absent"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Matches("Slurm refused the job.*absent", run.Error);
    }

    [Fact]
    public void A_task_that_keeps_failing_is_reported_with_its_last_words()
    {
        const string Words = "a 'quoted' \"$word\"; `date`";
        JobArray array = new(_corpus["failing"], ["echo", Words], Tasks: 2, IsDone: task => task == 0);

        var failure = Assert.Throws<AsrException>(() => array.Run(NullLogger.Instance, default));

        Assert.EndsWith($"task-1.log ends: {Words}", failure.Message);
        Assert.False(File.Exists(_corpus["failing/task-0.log"]));
    }

    private static string[] Tasks(string state) => LocalSlurm.Run("squeue", "--noheader", "--format=%i", $"--states={state}");

    private async Task<ToolRun> WithOneTaskKilled(params string[] args)
    {
        LocalSlurm.WaitUntil(() => Tasks("PENDING,RUNNING,COMPLETING").Length == 0, "an empty queue");
        Task<ToolRun> running = Task.Run(() => ToolRun.Of([.. args, .. OnSlurm]));
        string[] tasks = [];
        LocalSlurm.WaitUntil(() => running.IsCompleted || (tasks = Tasks("RUNNING")).Length > 0, "a task run");
        LocalSlurm.Run("scancel", [.. tasks.Take(1)]);
        ToolRun run = await running;
        Assert.True(run.ExitCode == 0, run.Error);
        return run;
    }
}
