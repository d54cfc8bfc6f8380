using AsrEngine.Data;
using AsrEngine.Experiments.Cluster;

namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

/// <summary>What large clusters do, and a single node cannot be made to.</summary>
public sealed class JobArrayTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly WarningLog _log = new();

    [Theory]
    [InlineData("COMPLETED|None")]
    [InlineData(null)]
    public void Results_that_take_a_minute_to_appear_are_awaited(string? status)
    {
        MockSlurm slurm = new() { Status = _ => status };

        Run(slurm, () => slurm.Now < 62 ? 1 : 0);

        Assert.Equal(1, slurm.Submissions);
    }

    [Fact]
    public void A_job_on_another_cluster_is_watched_and_cancelled_there()
    {
        using CancellationTokenSource interrupt = new();
        MockSlurm slurm = new() { Cluster = "far" };
        int InterruptLater()
        {
            if (slurm.Now > 1000)
            {
                interrupt.Cancel();
            }

            return 1;
        }

        Assert.Throws<OperationCanceledException>(() => Run(slurm, InterruptLater, interrupt.Token));

        Assert.Equal((1, "scancel --clusters=far 1"), (slurm.Submissions, slurm.Calls[^1]));
    }

    [Theory]
    [InlineData("PREEMPTED", false)]
    [InlineData("TIMEOUT", true)]
    public void Pre_emptions_and_attempts_that_make_progress_are_not_counted(string state, bool progresses)
    {
        MockSlurm slurm = new() { Status = _ => $"{state}|None" };

        Run(slurm, () => progresses ? 8 - slurm.Submissions : slurm.Submissions < 8 ? 1 : 0);

        Assert.Equal(8, slurm.Submissions);
    }

    [Theory]
    [InlineData("OUT_OF_MEMORY|OutOfMemory", 3, "failed 3 times (OUT_OF_MEMORY)")]
    [InlineData("COMPLETED|None", 3, "check that every node can write")]
    [InlineData("CANCELLED|None", 1, "was cancelled")]
    [InlineData("PENDING|QOSMaxWallDurationPerJobLimit", 1, "can never start: QOSMaxWallDurationPerJobLimit")]
    public void A_task_that_gives_nothing_ends_the_run_with_the_cause(string status, int submissions, string cause)
    {
        MockSlurm slurm = new() { Status = _ => status };

        Assert.Contains(cause, Assert.Throws<AsrException>(() => Run(slurm, () => 1)).Message);
        Assert.Equal(submissions, slurm.Submissions);
    }

    [Fact]
    public void A_waiting_task_that_vanishes_was_cancelled()
    {
        MockSlurm slurm = new() { Status = mock => mock.Now < 100 ? "PENDING|Priority" : null };

        Assert.Contains("was cancelled", Assert.Throws<AsrException>(() => Run(slurm, () => 1)).Message);
        Assert.Equal(1, slurm.Submissions);
    }

    [Fact]
    public void An_unusual_reason_for_waiting_is_told_once()
    {
        MockSlurm slurm = new() { Status = mock => mock.Now < 100 ? "PENDING|Resources" : "PENDING|PartitionDown" };

        Run(slurm, () => slurm.Now < 1000 ? 1 : 0);

        Assert.Equal(["Slurm job 1 waits: PartitionDown."], _log.Warnings);
    }

    [Fact]
    public void Outages_before_and_after_the_submission_are_sat_out()
    {
        MockSlurm slurm = new() { IsDownAt = now => now is < 300 or (> 400 and < 900) };

        Run(slurm, () => slurm.Now < 1200 ? 1 : 0);

        Assert.Equal((1, 2), (slurm.Submissions, _log.Warnings.Count));
    }

    [Fact]
    public void A_controller_that_stays_away_ends_the_run()
    {
        MockSlurm slurm = new() { IsDownAt = _ => true };

        Assert.Contains("stopped answering", Assert.Throws<AsrException>(() => Run(slurm, () => 1)).Message);
    }

    [Fact]
    public void Another_job_that_has_since_got_our_id_is_not_adopted()
    {
        _folder.Write("job.id", "7");
        MockSlurm slurm = new();

        Run(slurm, () => slurm.Now < 10 ? 1 : 0);

        Assert.Equal(1, slurm.Submissions);
    }

    [Theory]
    [InlineData("array=0-99%4", "%4")]
    [InlineData("-a%2", "%2")]
    [InlineData("-Q", "")]
    [InlineData("--wait", "")]
    public void Options_that_meet_our_own_are_reconciled(string option, string throttle)
    {
        SbatchOptions options = SbatchOptions.Parse(["qos=low", option]);

        Assert.Equal(["--qos=low"], options.Passed);
        Assert.Equal(throttle, options.Throttle);
    }

    [Theory]
    [InlineData("array=0-99", "--slurm-tasks")]
    [InlineData("output=mine.log", "logs")]
    public void Options_that_cannot_be_obeyed_are_refused(string option, string advice) =>
        Assert.Contains(advice, Assert.Throws<AsrException>(() => SbatchOptions.Parse([option])).Message);

    public void Dispose() => _folder.Dispose();

    private void Run(MockSlurm slurm, Func<int> missing, CancellationToken cancellation = default) =>
        new JobArray(_folder.Root, ["true"], Tasks: 1, _ => missing()) { Slurm = slurm }.Run(_log, cancellation);
}
