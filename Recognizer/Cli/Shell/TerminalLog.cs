using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Shell;

/// <summary>Writes log lines to standard error and, on a terminal, keeps a progress bar below them.</summary>
internal sealed class TerminalLog(Terminal terminal, LogLevel level) : ILogger, IProgress<WorkProgress>, IDisposable
{
    private const int BarCells = 24, TaskCells = 40, RedrawMilliseconds = 80;

    private readonly Lock _lock = new();
    private int _barLength;
    private long _drawnAt;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= level;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (IsEnabled(logLevel))
        {
            string prefix = logLevel >= LogLevel.Error ? "error: " : logLevel == LogLevel.Warning ? "warning: " : "";
            lock (_lock)
            {
                EndProgress();
                terminal.Error.WriteLine(prefix + formatter(state, exception));
            }
        }
    }

    public void Report(WorkProgress value)
    {
        if (!terminal.IsInteractive || !IsEnabled(LogLevel.Information))
        {
            return;
        }

        lock (_lock)
        {
            if (value.Done >= value.Total)
            {
                EndProgress();
            }
            else if (_barLength == 0 || Environment.TickCount64 - _drawnAt >= RedrawMilliseconds)
            {
                int filled = (int)((long)BarCells * value.Done / value.Total);
                string task = value.Task.Length > TaskCells ? value.Task[..TaskCells] : value.Task;
                string bar =
                    $"{new string('█', filled).PadRight(BarCells, '░')} {value.Done}/{value.Total} {task}".PadRight(_barLength);
                terminal.Error.Write('\r' + bar);
                (_barLength, _drawnAt) = (bar.Length, Environment.TickCount64);
            }
        }
    }

    /// <summary>Wipes the bar, so that other output starts on a clean line.</summary>
    public void EndProgress()
    {
        lock (_lock)
        {
            if (_barLength > 0)
            {
                terminal.Error.Write($"\r{new string(' ', _barLength)}\r");
                _barLength = 0;
            }
        }
    }

    public void Dispose() => EndProgress();
}
