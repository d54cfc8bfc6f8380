using System.IO.Pipelines;
using AsrEngine.Data.Files;
using CliWrap;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>The output of a shell command from a wav.scp. A command that fails is an error, not a short recording.</summary>
internal sealed class CommandPipe : ForwardStream
{
    private readonly Stream _output;

    public CommandPipe(TextLine line, string command)
    {
        Pipe pipe = new(new(useSynchronizationContext: false));
        _output = pipe.Reader.AsStream();
        _ = Run(line, command, pipe.Writer);
    }

    public override int Read(Span<byte> buffer) => _output.Read(buffer);

    protected override void Dispose(bool disposing)
    {
        // With its output closed, a command that is still writing ends by itself.
        _output.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>A failure goes down the pipe, and is thrown at the reader.</summary>
    private static async Task Run(TextLine line, string command, PipeWriter output)
    {
        string complaint = "";
        Command shell = OperatingSystem.IsWindows()
            ? Cli.Wrap("cmd.exe").WithArguments($"/s /c \"{command}\"")
            : Cli.Wrap("/bin/sh").WithArguments(["-c", command]);
        Exception? failure;
        try
        {
            CommandResult result = await shell
                .WithStandardOutputPipe(PipeTarget.Create((source, cancellation) => source.CopyToAsync(output, cancellation)))
                .WithStandardErrorPipe(PipeTarget.ToDelegate(said => complaint = said.Trim() is "" ? complaint : said))
                .WithValidation(CommandResultValidation.None).ExecuteAsync().ConfigureAwait(false);
            failure = result.IsSuccess
                ? null
                : line.Error($"the command failed with exit code {result.ExitCode}. {complaint}".TrimEnd());
        }
        catch (Exception cause)
        {
            failure = line.Error($"the command could not be run. {cause.Message}");
        }

        await output.CompleteAsync(failure).ConfigureAwait(false);
    }
}
