using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Running;

/// <summary>Puts a system's name before its trainer's and decoder's logs, and keeps all but warnings for --verbose.</summary>
internal sealed class SystemLog(ILogger inner, string system) : ILogger
{
    public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(Lowered(logLevel));

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => inner.BeginScope(state);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        inner.Log(Lowered(logLevel), eventId, state, exception, (entry, failure) => $"{system}: {formatter(entry, failure)}");

    private static LogLevel Lowered(LogLevel level) => level == LogLevel.Information ? LogLevel.Debug : level;
}
