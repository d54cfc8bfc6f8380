using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Tests.Support;

/// <summary>Makes training sets from ready-made frames, and keeps the warnings that training gives.</summary>
internal sealed class FeatureCorpus : ILogger, IDisposable
{
    private readonly TrainingRun _run;

    public FeatureCorpus(int threads = 1) => _run = new() { Threads = threads, Logger = this };

    public List<string> Warnings { get; } = [];

    public static Utterance Utterance(string id, FrameMatrix frames, params string[]? words) =>
        new(id, new FeatureSource(id, () => frames)) { Words = words };

    public TrainingSet Set(IEnumerable<Utterance> utterances, int width) =>
        new(new("corpus", utterances), new(new() { Cepstra = width, DeltaOrder = 0 }), _run);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (logLevel == LogLevel.Warning)
        {
            Warnings.Add(formatter(state, exception));
        }
    }

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Dispose() => _run.Dispose();
}
