using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics.CodeAnalysis;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Recipes;

namespace AsrEngine.Cli.Shell;

/// <summary>One run of a command: what was typed, and where its results and logs go.</summary>
internal sealed record Invocation(
    ParseResult Parsed, TextWriter Output, TerminalLog Log, int Threads, CancellationToken Cancellation)
{
    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => Parsed.GetRequiredValue(argument);

    public T Required<T>(Option<T> option) => Parsed.GetRequiredValue(option);

    /// <summary>Sets each property of <paramref name="copy"/> whose option, named as in a recipe, was typed.</summary>
    public T Typed<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicProperties)] T>(T copy) => Overrides<T>
        .Of(key => Parsed.CommandResult.Children.OfType<OptionResult>()
            .FirstOrDefault(given => !given.Implicit && given.Option.Name == $"--{key}")?.GetValueOrDefault<object>())
        .ApplyTo(copy);

    /// <summary>Claims the run's main output before any work, unless that is standard output.</summary>
    public void Claim(string? path, FileKind kind)
    {
        if (path is not (null or "-"))
        {
            OutputGuard.Claim(path, kind);
            Log.Problems.Output = AtomicFile.IsWrittenInPlace(path) ? null : path;
        }
    }

    /// <summary>Writes results to a file, whole or not at all, or with no path to standard output.</summary>
    public void WriteResults(string? path, Action<TextWriter> write)
    {
        if (path is null or "-")
        {
            Log.EndProgress();
            write(Output);
        }
        else
        {
            AtomicFile.WriteText(path, write);
        }
    }

    /// <summary>Writes results as they come, so that a run that is killed has lost none.</summary>
    public void WriteLiveResults(string? path, Action<TextWriter> write)
    {
        Log.StopHeartbeat();
        if (path is null or "-")
        {
            write(Output);
        }
        else
        {
            AtomicFile.WriteTextAsItComes(path, write);
        }
    }
}
