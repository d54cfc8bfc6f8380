using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;

namespace AsrEngine.Data.Corpora;

/// <summary>A stretch of speech: where to get it, who spoke and, if known, what was said.</summary>
public sealed record Utterance
{
    /// <summary>An utterance whose audio is in memory.</summary>
    public Utterance(string id, Waveform audio)
        : this(id, new AudioSource(id, audio.Open))
    {
    }

    internal Utterance(string id, UtteranceSource source) => (Id, Source) = (id, source);

    /// <summary>The name of the utterance, unique in its corpus.</summary>
    public string Id { get; init; }

    /// <summary>Who spoke, or null if unknown. Methods that adapt may pool one speaker's utterances.</summary>
    public string? Speaker { get; init; }

    /// <summary>The transcript, or null if there is none.</summary>
    public IReadOnlyList<string>? Words { get; init; }

    internal UtteranceSource Source { get; init; }
}

/// <summary>Where an utterance comes from. <paramref name="Origin"/> names it in messages: a path, as a rule.</summary>
internal abstract record UtteranceSource(string Origin);

/// <summary>Audio at its own rate. Each call of <paramref name="Open"/> starts from the beginning.</summary>
internal sealed record AudioSource(string Origin, Func<AudioStream> Open) : UtteranceSource(Origin);

/// <summary>Feature vectors made by another program.</summary>
internal sealed record FeatureSource(string Origin, Func<FrameMatrix> Read) : UtteranceSource(Origin);
