using AsrEngine.Data.FeatureFiles;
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

    /// <summary>Whether the input starts as audio does, in a format that is read or one that is refused by name.</summary>
    internal static bool Recognises(ByteReader input) => DecoderFor(input) is not null;

    private static AudioDecoder Recognise(ByteReader input, AudioOptions options)
    {
        if (DecoderFor(input) is { } open)
        {
            return open(input, options);
        }

        if (options.Raw is { } raw)
        {
            return new PcmDecoder(input, options, "raw", raw, bytes: null);
        }

        throw input.Peek(12) switch
        {
            [] => input.Error("the file is empty. Copy or record it again."),
            [(byte)'R', (byte)'I', (byte)'F', ..] and { Length: < 12 } => input.CutShort(),
            [(byte)'P', (byte)'K', 3, 4, ..] =>
                input.Error("this is a workbook or a zip file. Save it as CSV UTF-8, or unpack it."),
            [0xFF, 0xF1 or 0xF9, ..] => ForeignAudio.Refusal(input.Path, "AAC"),
            _ => input.Error("this is not WAV, FLAC, SPHERE, Ogg Vorbis or MP3 audio. "
                + "If it is raw samples, state their layout, as in --raw 8000:s16be."),
        };
    }

    private static Func<ByteReader, AudioOptions, AudioDecoder>? DecoderFor(ByteReader input)
    {
        ReadOnlySpan<byte> start = input.Peek(40);
        return WavFile.Recognises(start) ? WavFile.Open
            : start.StartsWith("fLaC"u8) ? (file, options) => new FlacDecoder(file, options)
            : start.StartsWith("NIST_1A"u8) ? SphereFile.Open
            : ForeignAudio.Identify(start) is { } foreign ? (file, _) => throw ForeignAudio.Refusal(file.Path, foreign)
            : start.StartsWith("OggS"u8) ? (file, options) => new VorbisDecoder(file, options)
            : start is [(byte)'I', (byte)'D', (byte)'3', >= 2 and <= 4, 0, ..] ? OpenAfterTags
            : Mp3Decoder.Recognises(input) ? (file, options) => new Mp3Decoder(file, options)
            : HtkHeader.Peek(input) is { Kind.IsWaveform: true } ? OpenHtkWaveform
            : null;
    }

    /// <summary>An ID3 tag may stand before MP3, FLAC or AAC. It gives its size in four bytes of seven bits.</summary>
    private static AudioDecoder OpenAfterTags(ByteReader input, AudioOptions options)
    {
        while (input.TryTake("ID3"u8))
        {
            ReadOnlySpan<byte> header = input.Take(7);
            input.Skip(header[3] << 21 | header[4] << 14 | header[5] << 7 | header[6]);
        }

        return input.AtEnd ? throw input.CutShort()
            : input.Peek(4).SequenceEqual("fLaC"u8) ? new FlacDecoder(input, options)
            : input.Peek(2) is [0xFF, 0xF1 or 0xF9] ? throw ForeignAudio.Refusal(input.Path, "AAC")
            : new Mp3Decoder(input, options);
    }

    private static PcmDecoder OpenHtkWaveform(ByteReader input, AudioOptions options)
    {
        HtkHeader header = HtkHeader.Read(input);
        PcmFormat format = new(HtkHeader.RateOf(header.Period), BigEndian: input.BigEndian);
        return new(input, options, "HTK waveform", format, 2L * header.Rows);
    }
}
