using System.Buffers;
using System.Buffers.Binary;
using AsrEngine.Data.Audio.Flac;
using AsrEngine.Data.Audio.Mp3;
using AsrEngine.Data.Audio.Packets;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>Finds the parts of an audio file among its tags and padding, and tells their formats by their first bytes.</summary>
internal static class AudioFormats
{
    private const int SignatureBytes = 40;

    // Fewer stray bytes than this are some tag, and hold no word.
    private const int FewBytes = 256;

    // The first bytes of the signatures of parts and tags.
    private static readonly SearchValues<byte> Initials = SearchValues.Create([.. "RBfNOIA"u8, 0x1A, 0xFF]);

    private delegate AudioPart Opener(ByteReader input, AudioOptions options);

    public static bool Recognises(ByteReader input) =>
        Signed(input) is not null || Id3Bytes(input) > 0 || IsHtkWaveform(input) || MpegFrame.Find(input) is not null;

    /// <summary>Whether a part, in a format that is read or one that is refused by name, or a tag comes next.</summary>
    public static bool IsAtPartOrTag(ByteReader input) => Signed(input) is not null || TagBytes(input) > 0;

    public static AudioPart OpenFirst(ByteReader input, AudioOptions options)
    {
        while (Id3Bytes(input) is > 0 and long size)
        {
            if (!input.Skip(size) || input.AtEnd)
            {
                throw input.CutShort();
            }
        }

        if (Signed(input) is { } open)
        {
            return Open(open, input, options);
        }

        if (IsHtkWaveform(input))
        {
            HtkHeader header = HtkHeader.Read(input);
            PcmFormat format = new(HtkHeader.RateOf(header.Period), BigEndian: input.BigEndian);
            return new PcmPart(input, options, "HTK waveform", format, 2L * header.Rows);
        }

        if (options.Raw is { } raw && input.Position == 0)
        {
            return new PcmPart(input, options, "raw", raw, bytes: null);
        }

        // A piece of a broadcast, or of a larger file, starts within a frame.
        return MpegFrame.Find(input) is { } offset && input.Skip(offset)
            ? new Mp3Part(input, options)
            : throw Unknown(input, options);
    }

    /// <summary>The part that follows the one just read, or null at the end of the file.</summary>
    public static AudioPart? OpenNext(ByteReader input, AudioOptions options)
    {
        if (options.IsInArchive || !SkipToPart(input, options))
        {
            return null;
        }

        long start = input.Position;
        try
        {
            return Open(Signed(input)!, input, options);
        }
        catch (InputException failure) when (ForeignAudio.FormatOf(failure) is { } format)
        {
            throw input.Error(
                $"{format} audio, which is not supported, is joined on at byte {start}. Convert the parts before joining them.");
        }
    }

    /// <summary>Passes over tags and zeros, and with a warning over anything else. Says whether a part follows.</summary>
    public static bool SkipToPart(ByteReader input, AudioOptions options)
    {
        long stray = 0, start = input.Position;

        // The signatures of formats that are not read are too short to search for.
        while (!input.AtEnd && (stray == 0 ? Signed(input) : Readable(input)) is null)
        {
            long tag = TagBytes(input);
            ReadOnlySpan<byte> bytes = input.Buffered(1);
            int next = bytes[0] == 0 ? bytes.IndexOfAnyExcept((byte)0) - 1 : bytes[1..].IndexOfAny(Initials);
            int run = next < 0 ? bytes.Length : next + 1;
            stray += tag > 0 ? 0 : run - bytes[..run].Count((byte)0);
            if (!input.Skip(tag > 0 ? tag : run) && tag > FewBytes)
            {
                options.Warn(input, "the file is cut short, within a tag. Reading the audio that is there.");
            }
        }

        if (stray > (input.AtEnd ? FewBytes : 0))
        {
            options.Warn(input, $"bytes {start} to {input.Position} are damaged or are not audio, and are left out.");
        }

        return !input.AtEnd;
    }

    public static InputException Damaged(ByteReader input, Exception cause) =>
        input.Error($"the audio is damaged near byte {input.Position}. Copy or encode the file again.", cause);

    private static AudioPart Open(Opener open, ByteReader input, AudioOptions options)
    {
        try
        {
            return open(input, options);
        }
        catch (InvalidDataException failure)
        {
            throw Damaged(input, failure);
        }
    }

    private static Opener? Signed(ByteReader input) =>
        Readable(input) ?? (ForeignAudio.Identify(input.Peek(SignatureBytes)) is { } foreign
            ? (file, _) => throw ForeignAudio.Refusal(file.Path, foreign)
            : null);

    private static Opener? Readable(ByteReader input)
    {
        ReadOnlySpan<byte> start = input.Peek(SignatureBytes);
        return WavPart.Recognises(start) ? WavPart.Open
            : start.StartsWith("fLaC"u8) ? (file, options) => new FlacPart(file, options)
            : start.StartsWith("NIST_1A"u8) ? SphereFile.Open
            : start.StartsWith("OggS"u8) ? (file, options) => new OggPart(file, options)
            : start.StartsWith(WebmPart.Signature) ? (file, options) => new WebmPart(file, options)
            : MpegFrame.ComesNext(input) ? (file, options) => new Mp3Part(file, options)
            : null;
    }

    private static bool IsHtkWaveform(ByteReader input) => HtkHeader.Peek(input) is { Kind.IsWaveform: true };

    /// <summary>The size of the next ID3v2 tag, or 0. It is in four bytes of seven bits, and a flag adds a footer.</summary>
    private static long Id3Bytes(ByteReader input) =>
        input.Peek(10) is [(byte)'I', (byte)'D', (byte)'3', >= 2 and <= 4, 0, _, _, _, _, _] tag
            ? (tag[6] << 21 | tag[7] << 14 | tag[8] << 7 | tag[9]) + ((tag[5] & 0x10) == 0 ? 10 : 20)
            : 0;

    /// <summary>The same for ID3v1 and APE tags too. APE's header counts what follows it, and its footer does not.</summary>
    private static long TagBytes(ByteReader input) => input.Peek(32) switch
    {
        { Length: 32 } tag when tag.StartsWith("APETAGEX"u8) =>
            32L + ((tag[23] & 0x20) == 0 ? 0 : BinaryPrimitives.ReadUInt32LittleEndian(tag[12..])),
        var tag when tag.StartsWith("TAG"u8) => 128,
        _ => Id3Bytes(input),
    };

    private static InputException Unknown(ByteReader input, AudioOptions options) => input.Peek(12) switch
    {
        [] => input.Error("the file is empty. Copy or record it again."),
        [(byte)'R', (byte)'I', (byte)'F', ..] and { Length: < 12 } => input.CutShort(),
        [(byte)'P', (byte)'K', 3, 4, ..] => input.Error("this is a workbook or a zip file. Save it as CSV UTF-8, or unpack it."),
        [0xFF, 0xF1 or 0xF9, ..] => ForeignAudio.Refusal(input.Path, "AAC"),
        [0xFF, >= 0xE0, ..] when input.Position > 0 => ForeignAudio.Refusal(input.Path, "Layer I or free-format MPEG"),
        [0x1F, 0x43, 0xB6, 0x75, ..] => input.Error(
            "this is a later piece of a WebM recording, with no header. Join all the pieces in order, from the first."),
        _ => input.Error("this is not WAV, FLAC, SPHERE, Ogg, WebM or MP3 audio. "
            + $"If it is raw samples, state their layout, as in {options.Spelling.Raw}."),
    };
}
