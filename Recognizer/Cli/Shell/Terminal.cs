using System.Text;
using AsrEngine.Data;
using Microsoft.Win32.SafeHandles;

namespace AsrEngine.Cli.Shell;

/// <summary>Where the tool writes: results to <paramref name="Output"/>, logs and progress to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error)
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    /// <summary>Whether a person is watching the logs, so that progress bars may be drawn.</summary>
    public bool IsInteractive { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
        {
            Console.OutputEncoding = Utf8;
        }

        // Results that cannot be delivered end the run. A log that cannot be written is no reason to lose the work.
        return new(
            new Outlet(OpenOutput, failure => throw new AsrException(
                $"Standard output cannot be written. {failure.GetBaseException().Message}", failure)),
            new Outlet(Console.OpenStandardError, _ => { }))
        {
            IsInteractive = !Console.IsErrorRedirected,
        };
    }

    // The console's stream hides a closed pipe, and a live run would then go on for ever with no reader.
    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows() && Console.IsOutputRedirected
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0) is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();

    /// <summary>A standard stream, unbuffered.</summary>
    private sealed class Outlet(Func<Stream> open, Action<Exception> fail) : TextWriter
    {
        private readonly Lazy<Stream> _stream = new(open);

        public override Encoding Encoding => Utf8;

        public override void Write(char value) => Write($"{value}");

        public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

        public override void WriteLine() => Write("\n");

        public override void WriteLine(string? value) => Write(value + "\n");

        public override void Write(string? value)
        {
            try
            {
                _stream.Value.Write(Utf8.GetBytes(value ?? ""));
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
            {
                fail(failure);
            }
        }
    }
}
