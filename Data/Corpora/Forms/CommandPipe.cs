using System.ComponentModel;
using System.Diagnostics;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>The output of a shell command from a wav.scp. A command that fails is an error, not a short recording.</summary>
internal sealed class CommandPipe : ForwardStream
{
    private readonly TextLine _line;
    private readonly Process _process;
    private string _complaint = "";

    public CommandPipe(TextLine line, string command)
    {
        ProcessStartInfo start = OperatingSystem.IsWindows()
            ? new("cmd.exe", $"/s /c \"{command}\"")
            : new("/bin/sh", ["-c", command]);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        (_line, _process) = (line, new() { StartInfo = start });
        _process.ErrorDataReceived += (_, said) => _complaint = string.IsNullOrWhiteSpace(said.Data) ? _complaint : said.Data;
        try
        {
            _process.Start();
        }
        catch (Win32Exception failure)
        {
            throw line.Error($"the command could not be started. {failure.Message}");
        }

        _process.StandardInput.Close();
        _process.BeginErrorReadLine();
    }

    public override int Read(Span<byte> buffer)
    {
        int count = _process.StandardOutput.BaseStream.Read(buffer);
        if (count == 0 && !buffer.IsEmpty)
        {
            _process.WaitForExit();
            if (_process.ExitCode != 0)
            {
                throw _line.Error($"the command failed with exit code {_process.ExitCode}. {_complaint}".TrimEnd());
            }
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        // With its output closed, a command that is still writing ends by itself.
        _process.StandardOutput.Dispose();
        _process.Dispose();
        base.Dispose(disposing);
    }
}
