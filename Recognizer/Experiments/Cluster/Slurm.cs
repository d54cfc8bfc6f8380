using System.ComponentModel;
using System.Diagnostics;
using AsrEngine.Data;

namespace AsrEngine.Experiments.Cluster;

/// <summary>Slurm's own programs. Arguments reach them one by one, through no shell.</summary>
internal static class Slurm
{
    /// <summary>Submits a script and returns the id of the job.</summary>
    public static string Submit(IEnumerable<string> options, string script)
    {
        var (succeeded, output, error) = Run("sbatch", [.. options, "--parsable", script]);
        string id = output.Trim().Split('\n')[^1].Split(';')[0];
        return succeeded && id.Length > 0 && id.All(char.IsAsciiDigit)
            ? id
            : throw new AsrException($"Slurm refused the job. {error.Trim().ReplaceLineEndings(" ")}");
    }

    /// <summary>Whether any task of a job waits or runs, or null if Slurm does not answer.</summary>
    public static bool? IsQueued(string job) => Run("squeue", ["--noheader", "--all", "--format=%i", $"--jobs={job}"]) switch
    {
        (true, var tasks, _) => tasks.Trim().Length > 0,
        (false, _, var error) => error.Contains("Invalid job id", StringComparison.Ordinal) ? false : null,
    };

    public static bool Cancel(string job) => Run("scancel", [job]).Succeeded;

    private static (bool Succeeded, string Output, string Error) Run(string program, string[] arguments)
    {
        try
        {
            using Process process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode == 0, output, error.Result);
        }
        catch (Win32Exception failure)
        {
            throw new AsrException($"{program} cannot be run. Use --slurm on a machine where Slurm is on the PATH.", failure);
        }
    }
}
