using System.Text;

namespace AsrEngine.Cli.Shell;

/// <summary>Where the tool writes: results to <paramref name="Output"/>, logs and progress to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error)
{
    /// <summary>Whether a person is watching the logs, so that progress bars may be drawn.</summary>
    public bool IsInteractive { get; init; }

    public static Terminal OfProcess() =>
        new(Writer(Console.OpenStandardOutput()), Writer(Console.OpenStandardError()))
        {
            IsInteractive = !Console.IsErrorRedirected,
        };

    private static StreamWriter Writer(Stream stream) =>
        new(stream, new UTF8Encoding(false)) { NewLine = "\n", AutoFlush = true };
}
