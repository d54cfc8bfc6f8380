using System.Runtime.CompilerServices;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine;

/// <summary>The results from a stream of audio bytes, as they come. Read them once, with <c>await foreach</c>.</summary>
/// <remarks>Not thread-safe. Start one with <see cref="SpeechRecognizer.ListenAsync"/>.</remarks>
public sealed class LiveResults : IAsyncEnumerable<Recognition>
{
    private readonly SpeechRecognizer _recognizer;
    private readonly Stream _bytes;
    private readonly LiveOptions _options;
    private readonly CancellationToken _cancellation;
    private LiveSession? _session;

    internal LiveResults(SpeechRecognizer recognizer, Stream bytes, LiveOptions options, CancellationToken cancellation)
    {
        options.Validate();
        (_recognizer, _bytes, _options, _cancellation) = (recognizer, bytes, options, cancellation);
        Grammar = recognizer.Options.Grammar;
    }

    /// <summary>What may be said from the next utterance on, as for <see cref="LiveSession.Grammar"/>.</summary>
    public SpeechGrammar? Grammar { get; set; }

    /// <summary>Reads the stream to its end, on worker threads.</summary>
    /// <exception cref="InputException">It is damaged or not audio.</exception>
    public IAsyncEnumerator<Recognition> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        _session is null
            ? Read(_cancellation).GetAsyncEnumerator(cancellationToken)
            : throw new InvalidOperationException("Live results can be read only once.");

    private async IAsyncEnumerable<Recognition> Read([EnumeratorCancellation] CancellationToken cancellation)
    {
        AudioOptions reading = new() { Raw = _options.Raw, Channel = _options.Channel, Logger = _recognizer.Options.Logger };
        using AudioStream audio =
            await Task.Run(() => BorrowedStream.OpenAudio(_bytes, reading, cancellation), cancellation).ConfigureAwait(false);
        _session = _recognizer.Listen(audio.Rate, _options);
        using IEnumerator<Recognition> results = _session.Read(audio, cancellation).GetEnumerator();
        while (true)
        {
            _session.Grammar = Grammar;
            if (!await Task.Run(results.MoveNext, cancellation).ConfigureAwait(false))
            {
                yield break;
            }

            yield return results.Current;
        }
    }
}
