using System.Runtime.CompilerServices;
using AsrEngine.Data.Audio;
using Microsoft.Extensions.AI;

namespace AsrEngine.Extensions.AI;

/// <summary>
/// A recognizer behind the interface of Microsoft.Extensions.AI. A result's raw representation is its <see cref="Recognition"/>,
/// and its additional properties are <c>slots</c>, <c>rule</c> and <c>confidence</c>.
/// </summary>
/// <remarks>
/// Thread-safe. Streams are left open. A request's sample rate is that of 16-bit samples with no header, and its additional
/// property <c>grammar</c> may hold a <see cref="SpeechGrammar"/>. The language is the model's, whatever a request names.
/// </remarks>
/// <param name="recognizer">Does the work.</param>
/// <param name="live">
/// How streaming requests are cut into utterances. By default they give no partial results, since
/// <c>ToSpeechToTextResponse</c> would join those to the text.
/// </param>
public sealed class AsrSpeechToTextClient(SpeechRecognizer recognizer, LiveOptions? live = null) : ISpeechToTextClient
{
    private readonly SpeechRecognizer _recognizer = recognizer ?? throw new ArgumentNullException(nameof(recognizer));
    private readonly LiveOptions _live = live ?? new() { PartialResults = false };
    private readonly SpeechToTextClientMetadata _metadata = new("AsrEngine");
    private readonly ConditionalWeakTable<SpeechGrammar, SpeechRecognizer> _byGrammar = [];

    /// <inheritdoc/>
    public async Task<SpeechToTextResponse> GetTextAsync(
        Stream audioSpeechStream, SpeechToTextOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(audioSpeechStream);
        Recognition result = await RecognizerFor(options)
            .RecognizeAsync(audioSpeechStream, LayoutOf(options), cancellationToken).ConfigureAwait(false);
        return new(result.Text)
        {
            StartTime = result.Words is [var first, ..] ? first.Start : null,
            EndTime = result.Words is [.., var last] ? last.End : null,
            RawRepresentation = result,
            AdditionalProperties = PropertiesOf(result),
        };
    }

    /// <inheritdoc/>
    public async IAsyncEnumerable<SpeechToTextResponseUpdate> GetStreamingTextAsync(
        Stream audioSpeechStream,
        SpeechToTextOptions? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(audioSpeechStream);
        LiveResults results =
            RecognizerFor(options).ListenAsync(audioSpeechStream, _live with { Raw = LayoutOf(options) }, cancellationToken);
        yield return new() { Kind = SpeechToTextResponseUpdateKind.SessionOpen };

        // Updates are joined with nothing between them.
        bool needsSpace = false;
        await foreach (Recognition result in results.ConfigureAwait(false))
        {
            yield return new(needsSpace && result.Words.Count > 0 ? $" {result.Text}" : result.Text)
            {
                Kind = result.IsFinal ? SpeechToTextResponseUpdateKind.TextUpdated : SpeechToTextResponseUpdateKind.TextUpdating,
                StartTime = result.Words is [var first, ..] ? first.Start : null,
                EndTime = result.Words is [.., var last] ? last.End : null,
                RawRepresentation = result,
                AdditionalProperties = PropertiesOf(result),
            };
            needsSpace |= result is { IsFinal: true, Words.Count: > 0 };
        }

        yield return new() { Kind = SpeechToTextResponseUpdateKind.SessionClose };
    }

    /// <summary>Gives this client, its <see cref="SpeechRecognizer"/> or its metadata.</summary>
    public object? GetService(Type serviceType, object? serviceKey = null)
    {
        ArgumentNullException.ThrowIfNull(serviceType);
        return serviceKey is null ? Array.Find<object>([this, _recognizer, _metadata], serviceType.IsInstanceOfType) : null;
    }

    /// <summary>Does nothing, since a recognizer holds only memory.</summary>
    public void Dispose()
    {
    }

    private static AdditionalPropertiesDictionary PropertiesOf(Recognition result) =>
        new() { ["slots"] = result.Slots, ["rule"] = result.Rule, ["confidence"] = result.Confidence };

    private PcmFormat? LayoutOf(SpeechToTextOptions? options) =>
        options?.SpeechSampleRate is int rate ? (_live.Raw ?? new(rate)) with { Rate = rate } : _live.Raw;

    private SpeechRecognizer RecognizerFor(SpeechToTextOptions? options) =>
        options?.AdditionalProperties?.GetValueOrDefault("grammar") switch
        {
            null => _recognizer,
            SpeechGrammar grammar => _byGrammar.GetValue(grammar, _recognizer.WithGrammar),
            _ => throw new ArgumentException("The property \"grammar\" must be a SpeechGrammar.", nameof(options)),
        };
}
