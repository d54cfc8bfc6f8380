using AsrEngine.Experiments.Cluster;

namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

/// <summary>Slurm's programs for an array of one task, on a clock that only sleeping moves.</summary>
internal sealed class MockSlurm : Slurm
{
    public double Now { get; private set; }

    public int Submissions { get; private set; }

    /// <summary>The command lines that reached the controller.</summary>
    public List<string> Calls { get; } = [];

    /// <summary>"STATE|Reason" of the task, or null if the controller has forgotten the job.</summary>
    public Func<MockSlurm, string?> Status { get; init; } = _ => "RUNNING|None";

    public Func<double, bool> IsDownAt { get; init; } = _ => false;

    /// <summary>The cluster that takes the job. No other knows its id.</summary>
    public string? Cluster { get; init; }

    public override void Sleep(double seconds, CancellationToken cancellation)
    {
        Assert.InRange(Now += seconds, 0, 100_000);
        cancellation.ThrowIfCancellationRequested();
    }

    protected override (bool Succeeded, string Output, string Error) Run(string program, string[] arguments)
    {
        if (IsDownAt(Now))
        {
            return (false, "", $"{program}: error: Unable to contact slurm controller (connect failure)\n");
        }

        Calls.Add($"{program} {string.Join(' ', arguments)}");
        if (program == "sbatch")
        {
            return (true, $"{++Submissions}{(Cluster is null ? "" : $";{Cluster}")}\n", "");
        }

        return (Cluster is null || arguments.Contains($"--clusters={Cluster}")) && Status(this) is { } status
            ? (true, $"{(Cluster is null ? "" : $"CLUSTER: {Cluster}\n")}0|{status}|/home/other/job.sh\n", "")
            : (false, "", "slurm_load_jobs error: Invalid job id specified\n");
    }
}
