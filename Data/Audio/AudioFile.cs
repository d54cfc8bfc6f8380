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

    internal static AudioDecoder Open(string path, AudioOptions? options = null)
    {
        ByteReader input = new(path);
        return Open(input, options, input.Remaining is null || path == InputFile.StandardInput ? null : () => new(path));
    }

    /// <summary>
    /// Takes over <paramref name="input"/>. A silent channel or a wrong scale is mended if <paramref name="reopen"/> can give
    /// the same bytes again, and otherwise gets a warning.
    /// </summary>
    internal static AudioDecoder Open(ByteReader input, AudioOptions? options, Func<ByteReader>? reopen = null)
    {
        try
        {
            return new(input, options ?? new(), reopen);
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>Whether the input starts as audio does, in a format that is read or one that is refused by name.</summary>
    internal static bool Recognises(ByteReader input) => AudioFormats.Recognises(input);
}
