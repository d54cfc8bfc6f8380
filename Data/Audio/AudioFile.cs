using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>The one reader of audio files. It goes by a file's content, never by its name.</summary>
public static class AudioFile
{
    /// <summary>Reads one channel of a file, or of standard input if the path is "-", at its own rate.</summary>
    /// <exception cref="InputException">The file is missing, damaged or in a format that is not read.</exception>
    public static Waveform Read(string path, AudioOptions? options = null)
    {
        using AudioStream audio = Open(path, options);
        return audio.ReadToEnd();
    }

    internal static AudioDecoder Open(string path, AudioOptions? options = null) => Open(new ByteReader(path), options);

    /// <summary>Takes over <paramref name="input"/>.</summary>
    internal static AudioDecoder Open(ByteReader input, AudioOptions? options)
    {
        try
        {
            return Recognise(input, options ?? new());
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    private static AudioDecoder Recognise(ByteReader input, AudioOptions options)
    {
        ReadOnlySpan<byte> start = input.Peek(40);
        if (WavFile.Recognises(start))
        {
            return WavFile.Open(input, options);
        }

        if (ForeignAudio.Identify(start) is { } foreign)
        {
            throw ForeignAudio.Refusal(input.Path, foreign);
        }

        if (start.StartsWith("OggS"u8))
        {
            return new VorbisDecoder(input, options);
        }

        return options.Raw is { } raw
            ? new PcmDecoder(input, options, "raw", raw, bytes: null)
            : throw input.Error(start.IsEmpty ? "the file is empty." : "this is not audio in a known format.");
    }
}
