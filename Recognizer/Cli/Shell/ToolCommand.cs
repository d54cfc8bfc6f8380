using System.CommandLine;
using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Cluster;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Shell;

/// <summary>A command of the tool, with the options that all of them take.</summary>
internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    private readonly Option<int?> _threads = new("--threads")
    {
        Description = "Threads to use. Default: all cores.",
        HelpName = "N",
    };
    private readonly Option<bool> _quiet = new("--quiet") { Description = "Log only warnings and errors." };
    private readonly Option<bool> _verbose = new("--verbose") { Description = "Log every step." };

    public ExitCode Invoke(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        int threads = parsed.GetValue(_threads) ?? Environment.ProcessorCount;
        if (threads < 1)
        {
            throw new AsrException("--threads must be at least 1.");
        }

        LogLevel level =
            parsed.GetValue(_verbose) ? LogLevel.Debug : parsed.GetValue(_quiet) ? LogLevel.Warning : LogLevel.Information;
        using OutputGuard guard = OutputGuard.BeginRun();
        using TerminalLog log = new(terminal, level);
        try
        {
            return Run(new(parsed, terminal.Output, log, threads, cancellation));
        }
        catch (TaskFinishedException)
        {
            return ExitCode.Done;
        }
        catch (Exception failure) when (Tool.Explain(failure) is { } message)
        {
            // Bad input changes nothing, so any list of problems goes to the temporary folder.
            log.Problems.Output = null;
            log.LogError("{Message}", message);
            return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.BadInput;
        }
    }

    protected abstract ExitCode Run(Invocation call);

    /// <summary>Declares the command's arguments and options, in the order that help lists them. Call it once.</summary>
    protected void Takes(params Symbol[] symbols)
    {
        foreach (Symbol symbol in (Symbol[])[.. symbols, _threads, _quiet, _verbose])
        {
            if (symbol is Argument argument)
            {
                Add(argument);
            }
            else
            {
                Add((Option)symbol);
            }
        }
    }
}
