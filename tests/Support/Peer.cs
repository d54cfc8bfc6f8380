using System.Diagnostics;
using Xunit;

namespace AsrEngine.Tests.Support;

/// <summary>Runs another project's program as an oracle. The test skips where it is not installed.</summary>
public static class Peer
{
    public static string Run(string program, params string[] args)
    {
        ProcessStartInfo start =
            new(Outside.Program(program), args) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed: {errors.Result}");
        return output;
    }
}
