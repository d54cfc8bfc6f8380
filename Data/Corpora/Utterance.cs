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

    /// <summary>Where it lies in its recording, if it was read from a list or a file.</summary>
    internal RecordingPlace? Place { get; init; }

    /// <summary>The id that the user knows, if training made this copy under another.</summary>
    internal string? CopyOf { get; init; }

    /// <summary>Reads all of its audio, at its own rate.</summary>
    /// <exception cref="InputException">The audio is missing or damaged, or the utterance is ready-made features.</exception>
    public Waveform ReadAudio()
    {
        using AudioStream audio = OpenAudio();
        return audio.ReadToEnd().Checked(Source.Origin);
    }

    internal AudioStream OpenAudio() => (Source as AudioSource)?.Open()
        ?? throw new InputException(Source.Origin, "holds features, not audio. Give the recording.");
}

/// <summary>A stretch of one channel of a recording.</summary>
/// <param name="Recording">The recording's id.</param>
/// <param name="Channel">Counted from 0, or null if the reader chooses.</param>
/// <param name="Start">In seconds.</param>
/// <param name="End">In seconds, or null for the end of the recording.</param>
/// <param name="Whole">All of that channel.</param>
internal sealed record RecordingPlace(string Recording, int? Channel, double Start, double? End, UtteranceSource Whole)
{
    /// <summary>The channel that is read. Only in a file of its own can the reader choose another than 0.</summary>
    public int FindChannel()
    {
        try
        {
            using AudioDecoder? audio = Channel is null && File.Exists(Whole.Origin) && new FileInfo(Whole.Origin).Length > 0
                ? AudioFile.Open(Whole.Origin)
                : null;
            return Channel ?? audio?.FindChannel() ?? 0;
        }
        catch (InputException)
        {
            return 0;
        }
    }
}

/// <summary>Where an utterance comes from. <paramref name="Origin"/> names it in messages: a path, as a rule.</summary>
internal abstract record UtteranceSource(string Origin);

/// <summary>Audio at its own rate. Each call of <paramref name="Open"/> starts from the beginning.</summary>
internal sealed record AudioSource(string Origin, Func<AudioStream> Open) : UtteranceSource(Origin);

/// <summary>Feature vectors made by another program.</summary>
internal sealed record FeatureSource(string Origin, Func<FrameMatrix> Read) : UtteranceSource(Origin);
