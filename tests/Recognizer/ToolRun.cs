using AsrEngine.Cli.Shell;

namespace AsrEngine.Recognizer.Tests;

/// <summary>What the tool did with a command line, run inside the test's process.</summary>
internal sealed record ToolRun(int ExitCode, string Output, string Error)
{
    public static ToolRun Of(params string[] args)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        return new(Tool.Run(args, new(output, error)), output.ToString(), error.ToString());
    }

    /// <summary>Runs a command that must succeed, and returns what it printed.</summary>
    public static string Succeeding(params string[] args)
    {
        ToolRun run = Of(args);
        Assert.True(run.ExitCode == 0, $"asr {string.Join(' ', args)} gave {run.ExitCode}: {run.Error}");
        return run.Output;
    }
}
