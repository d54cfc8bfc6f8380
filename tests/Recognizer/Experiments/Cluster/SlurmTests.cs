using System.Diagnostics;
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

        string[] options = ["--sbatch", "partition=main", "--sbatch", "quiet", "--sbatch", "array=0-99%1"];

        ToolRun run = ToolRun.Of([.. decode, .. OnSlurm, .. options]);

        Assert.Equal(ToolRun.Succeeding(decode), run.Output);
        Assert.Contains("runs tasks 0-1%1 of decoding", run.Error);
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

    [Theory]
    [InlineData("HUP")]
    [InlineData("TERM")]
    public void A_signal_cancels_the_job_whatever_filters_the_user_has_set(string signal)
    {
        using Process tool = StartHeldDecoding();
        ReadUntil(tool, "waits: JobHeldUser");

        LocalSlurm.Run("sh", "-c", $"kill -{signal} {tool.Id}");

        Assert.True(tool.WaitForExit(60_000));
        Assert.Empty(Tasks("PENDING"));
    }

    [Fact]
    public void A_rerun_waits_for_the_job_of_a_killed_run_and_stops_when_the_user_cancels_it()
    {
        using Process first = StartHeldDecoding();
        ReadUntil(first, "waits: JobHeldUser");
        string[] queued = Tasks("PENDING");
        first.Kill();

        using Process second = StartHeldDecoding();
        ReadUntil(second, "of an earlier run");
        Assert.Equal(queued, Tasks("PENDING"));
        LocalSlurm.Run("scancel", queued[0].Split('_')[0]);

        ReadUntil(second, "was cancelled");
        Assert.True(second.WaitForExit(60_000));
        Assert.Equal(2, second.ExitCode);
        Assert.Empty(Tasks("PENDING"));
    }

    [Fact]
    public void A_job_that_can_never_start_is_cancelled_with_its_reason()
    {
        ToolRun run = ToolRun.Of(
            ["decode", _corpus.Model, _corpus.Train, .. OnSlurm, "--sbatch", "partition=short", "--sbatch", "time=60"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("can never start: PartitionTimeLimit", run.Error);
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
        JobArray array = new(_corpus["failing"], ["sh", "-c", "echo \"$0\"; exit 1", Words], Tasks: 2, Missing: task => task);

        var failure = Assert.Throws<AsrException>(() => array.Run(NullLogger.Instance, default));

        Assert.EndsWith($"task-1.log ends: {Words}", failure.Message);
        Assert.False(File.Exists(_corpus["failing/task-0.log"]));
    }

    private static string[] Tasks(string state) => LocalSlurm.Run("squeue", "--noheader", "--format=%i", $"--states={state}");

    private static void ReadUntil(Process tool, string words)
    {
        string said = "";
        while (!said.Contains(words, StringComparison.Ordinal))
        {
            Task<string?> line = tool.StandardError.ReadLineAsync();
            Assert.True(line.Wait(60_000) && line.Result is not null, $"Never saw '{words}' in: {said}");
            said += line.Result;
        }
    }

    /// <summary>The tool as a process of its own, in an environment that hides its job from a plain squeue or scancel.</summary>
    private Process StartHeldDecoding()
    {
        string[] arguments =
            [typeof(Tool).Assembly.Location, "decode", _corpus.Model, _corpus.Train, .. OnSlurm, "--sbatch", "hold"];
        return Process.Start(new ProcessStartInfo(Outside.Program("dotnet"), arguments)
        {
            RedirectStandardError = true,
            Environment =
            {
                ["SQUEUE_STATES"] = "RUNNING",
                ["SQUEUE_PARTITION"] = "short",
                ["SQUEUE_ACCOUNT"] = "other",
                ["SCANCEL_PARTITION"] = "short",
            },
        })!;
    }

    private async Task<ToolRun> WithOneTaskKilled(params string[] args)
    {
        LocalSlurm.WaitUntil(() => Tasks("PENDING,RUNNING,COMPLETING").Length == 0, "an empty queue");
        Task<ToolRun> running = Task.Run(() => ToolRun.Of([.. args, .. OnSlurm]));
        string[] tasks = [];
        LocalSlurm.WaitUntil(() => running.IsCompleted || (tasks = Tasks("RUNNING")).Length > 0, "a task run");
        LocalSlurm.Run("scancel", ["--batch", "--signal=KILL", .. tasks.Take(1)]);
        ToolRun run = await running;
        Assert.True(run.ExitCode == 0, run.Error);
        return run;
    }
}
