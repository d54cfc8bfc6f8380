using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Shell;

/// <summary>
/// Writes log lines to standard error, and shows progress: as a bar below them on a terminal, and anywhere as a line when
/// nothing has been said for ten seconds.
/// </summary>
/// <remarks>
/// No console library replaces it. Most of it is the tool's own policy (which problems are shown, and when to break a silence),
/// which would remain as a wrapper, and it passes users' text to no markup.
/// </remarks>
internal sealed class TerminalLog : ILogger, IProgress<WorkProgress>, IDisposable
{
    private const int BarCells = 24, TaskCells = 40;

    private static readonly TimeSpan Redraw = TimeSpan.FromMilliseconds(80), Silence = TimeSpan.FromSeconds(10);

    private readonly Terminal _terminal;
    private readonly LogLevel _level;
    private readonly Lock _lock = new();
    private readonly ITimer _heartbeat;
    private readonly long _startedAt;
    private WorkProgress? _progress;
    private int _barLength;
    private long _shownAt;

    public TerminalLog(Terminal terminal, LogLevel level)
    {
        (_terminal, _level) = (terminal, level);
        _startedAt = _shownAt = terminal.Clock.GetTimestamp();
        _heartbeat = terminal.Clock.CreateTimer(_ => Beat(), null, Silence, TimeSpan.FromSeconds(1));
    }

    public ProblemList Problems { get; } = new();

    public bool IsEnabled(LogLevel logLevel) => logLevel >= _level;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        Listing[] lists = state is Listing own
            ? [own]
            : [.. (state as IEnumerable<KeyValuePair<string, object?>> ?? []).Select(value => value.Value).OfType<Listing>()];
        bool isProblem = logLevel >= LogLevel.Warning || state is Listing;
        if (isProblem || IsEnabled(logLevel))
        {
            string line = (logLevel >= LogLevel.Error ? "error: " : logLevel == LogLevel.Warning ? "warning: " : "")
                + formatter(state, exception);
            lock (_lock)
            {
                bool isNews = !isProblem || Problems.Add(line, lists);
                if (IsEnabled(logLevel) && (isNews || IsEnabled(LogLevel.Debug)))
                {
                    WriteLine(line);
                }
            }
        }
    }

    public void Report(WorkProgress value)
    {
        lock (_lock)
        {
            _progress = value.Done < value.Total ? value : null;
            if (_progress is null)
            {
                EndProgress();
            }
            else if (_terminal.IsInteractive && IsEnabled(LogLevel.Information) && (_barLength == 0 || Since(_shownAt) >= Redraw))
            {
                int filled = (int)((long)BarCells * value.Done / value.Total);
                string task = value.Task.Length > TaskCells ? value.Task[..TaskCells] : value.Task;
                DrawBar($"{new string('█', filled).PadRight(BarCells, '░')} {value.Done}/{value.Total} {task}");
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
                _terminal.Error.Write($"\r{new string(' ', _barLength)}\r");
                _barLength = 0;
            }
        }
    }

    /// <summary>For a run that waits on its input, or whose results show how far it is.</summary>
    public void StopHeartbeat() => _heartbeat.Dispose();

    public void Dispose()
    {
        StopHeartbeat();
        lock (_lock)
        {
            EndProgress();
            if (Problems.Conclude() is { } summary)
            {
                WriteLine(summary);
            }
        }
    }

    private TimeSpan Since(long timestamp) => _terminal.Clock.GetElapsedTime(timestamp);

    private void WriteLine(string line)
    {
        EndProgress();
        _terminal.Error.WriteLine(line);
        _shownAt = _terminal.Clock.GetTimestamp();
    }

    private void DrawBar(string bar)
    {
        _terminal.Error.Write('\r' + bar.PadRight(_barLength));
        (_barLength, _shownAt) = (Math.Max(bar.Length, _barLength), _terminal.Clock.GetTimestamp());
    }

    private void Beat()
    {
        lock (_lock)
        {
            // The lines thin out, so that a day's work does not fill a log.
            TimeSpan elapsed = Since(_startedAt);
            if (IsEnabled(LogLevel.Information) && Since(_shownAt) >= Silence && Since(_shownAt) >= elapsed / 20)
            {
                string doing = _progress is var (task, done, total) ? $"{task}: {done} of {total}" : "Working";
                (_terminal.IsInteractive ? DrawBar : (Action<string>)WriteLine)($"{doing}, after {elapsed.TotalSeconds:F0} s.");
            }
        }
    }
}
