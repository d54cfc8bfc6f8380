using System.ComponentModel;
using System.Globalization;
using AsrEngine.Data;
using CliWrap;
using CliWrap.Buffered;

namespace AsrEngine.Experiments.Cluster;

/// <summary>A job's number and, if sbatch sent it to one of several clusters, that one's name.</summary>
internal sealed record JobId(string Number, string? Cluster)
{
    public string[] ClusterOption => Cluster is null ? [] : [$"--clusters={Cluster}"];

    /// <summary>Reads what <c>sbatch --parsable</c> prints.</summary>
    public static JobId? Parse(string text) =>
        text.Trim().Split('\n')[^1].Split(';') is [{ Length: > 0 } number, .. var rest] && number.All(char.IsAsciiDigit)
            ? new(number, rest.FirstOrDefault())
            : null;

    public override string ToString() => Cluster is null ? Number : $"{Number};{Cluster}";
}

/// <summary>Slurm's own programs, and the pauses between them. Arguments reach them one by one, through no shell.</summary>
internal class Slurm
{
    /// <summary>How long the controller may be out of reach, as while it restarts.</summary>
    public const int OutageSeconds = 600;

    private static readonly string[] SignsOfOutage =
        ["Unable to contact slurm controller", "Socket timed out", "Zero Bytes", "standby mode", "temporarily"];

    /// <summary>Submits a script. Null if the controller does not answer.</summary>
    /// <exception cref="AsrException">Slurm refuses the job.</exception>
    public JobId? Submit(IEnumerable<string> options, string script)
    {
        var (succeeded, output, error) = Run("sbatch", [.. options, "--parsable", script]);
        return succeeded && JobId.Parse(output) is { } job ? job
            : SignsOfOutage.Any(error.Contains) ? null
            : throw new AsrException($"Slurm refused the job. {error.Trim().ReplaceLineEndings(" ")}");
    }

    /// <summary>The tasks of a job that Slurm still remembers. Null if it does not answer.</summary>
    public QueuedTask[]? Tasks(JobId job)
    {
        string[] listing = ["--noheader", "--all", "--array", "--states=all", "--format=%K|%T|%r|%o"];
        var (succeeded, output, error) = Run("squeue", [.. listing, $"--jobs={job.Number}", .. job.ClusterOption]);
        return succeeded ? [.. output.Split('\n').Select(line => line.Split('|', 4)).Where(row => row.Length == 4).Select(Read)]
            : error.Contains("Invalid job id", StringComparison.Ordinal) ? []
            : null;

        static QueuedTask Read(string[] row) =>
            new(int.TryParse(row[0], CultureInfo.InvariantCulture, out int number) ? number : -1, row[1], row[2], row[3]);
    }

    public bool Cancel(JobId job) => Run("scancel", [.. job.ClusterOption, job.Number]).Succeeded;

    public virtual void Sleep(double seconds, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(seconds));
        cancellation.ThrowIfCancellationRequested();
    }

    protected virtual (bool Succeeded, string Output, string Error) Run(string program, string[] arguments)
    {
        // A user's filters, such as SQUEUE_PARTITION, would hide the job from squeue and scancel.
        Dictionary<string, string?> unset = Environment.GetEnvironmentVariables().Keys.Cast<string>()
            .Where(name => name.Split('_') is ["SQUEUE" or "SCANCEL", _, ..] or ["SBATCH", "WAIT"])
            .ToDictionary(name => name, string? (_) => null);
        try
        {
            BufferedCommandResult result = CliWrap.Cli.Wrap(program).WithArguments(arguments).WithEnvironmentVariables(unset)
                .WithValidation(CommandResultValidation.None).ExecuteBufferedAsync().GetAwaiter().GetResult();
            return (result.IsSuccess, result.StandardOutput, result.StandardError);
        }
        catch (Win32Exception failure)
        {
            throw new AsrException($"{program} cannot be run. Use --slurm on a machine where Slurm is on the PATH.", failure);
        }
    }
}
