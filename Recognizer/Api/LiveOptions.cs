using AsrEngine.Data;
using AsrEngine.Data.Audio;

namespace AsrEngine;

/// <summary>How live audio is read and cut into utterances.</summary>
public sealed record LiveOptions
{
    /// <summary>
    /// The pause that ends an utterance. Shorter answers sooner; longer keeps a hesitant speaker's words together.
    /// </summary>
    public TimeSpan EndSilence { get; init; } = TimeSpan.FromSeconds(0.3);

    /// <summary>The pause that ends an utterance whose words are not yet a sentence of the grammar, if that is longer.</summary>
    public TimeSpan MidSentenceSilence { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Speech that goes on for longer than this is cut between two words, which bounds memory and delay.</summary>
    public TimeSpan LongestUtterance { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>Whether to give partial results while speech goes on.</summary>
    public bool PartialResults { get; init; } = true;

    /// <summary>
    /// If there are any, speech is ignored until one is said. That gives a partial result with no words and, in the end, exactly
    /// one final result: the command that follows, or a rejected one.
    /// </summary>
    public IReadOnlyList<Keyword> WakeWords { get; init; } = [];

    /// <summary>How long after a wake word the command may start.</summary>
    public TimeSpan CommandTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>For a stream of bytes with no header, the layout of its samples.</summary>
    public PcmFormat? Raw { get; init; }

    /// <summary>For a stream of bytes with several channels, the one to read, counted from 0.</summary>
    public int Channel { get; init; }

    internal void Validate()
    {
        string? rule = EndSilence.TotalSeconds is < 0.1 or > 10 ? "the silence at the end must be from 0.1 to 10 seconds"
            : MidSentenceSilence.TotalSeconds is < 0 or > 10 ? "the silence in mid-sentence must be from 0 to 10 seconds"
            : LongestUtterance.TotalSeconds is < 4 or > 600 ? "the longest utterance must be from 4 to 600 seconds"
            : CommandTimeout.TotalSeconds is < 1 or > 600 ? "the wait for a command must be from 1 to 600 seconds"
            : null;
        if (rule is not null)
        {
            throw new AsrException($"The live settings cannot work: {rule}.");
        }
    }
}
