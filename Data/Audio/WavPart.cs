using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>WAV: RIFF, big-endian RIFX, and RF64 for files over 4 GB.</summary>
internal sealed class WavPart(ByteReader input, AudioOptions options, PcmFormat format, long? bytes, long fileEnd)
    : PcmPart(input, options, "WAV", format, bytes)
{
    public const int Integer = 1;

    private const int FloatingPoint = 3, ALaw = 6, MuLaw = 7, Extensible = 0xFFFE, SignatureBytes = 12;

    private long _dataStart = input.Position;

    // Where no size is given, only reading finds the end.
    public override bool CanSeek => base.CanSeek && BytesLeft is not null;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.Length >= SignatureBytes && start[8..].StartsWith("WAVE"u8)
        && (start.StartsWith("RIFF"u8) || start.StartsWith("RIFX"u8) || start.StartsWith("RF64"u8) || start.StartsWith("BW64"u8));

    public static AudioPart Open(ByteReader input, AudioOptions options)
    {
        input.BigEndian = input.Ascii(4) == "RIFX";
        long fileEnd = input.Position + 4 + (uint)input.Int32();
        input.Skip(4);
        PcmFormat? format = null;
        long? longDataBytes = null;
        while (input.Peek(8).Length == 8)
        {
            string chunk = input.Ascii(4);
            long size = (uint)input.Int32(), end = input.Position + size;
            switch (chunk)
            {
                case "ds64" when size >= 16:
                    input.Skip(8);
                    longDataBytes = input.Int64();
                    break;
                case "fmt " when size >= 16:
                    format = ReadFormat(input, size);
                    break;
                case "data" when format is null:
                    throw input.Error("the WAV header is damaged: no format chunk comes before the audio.");
                case "data":
                    long? bytes = size == uint.MaxValue && longDataBytes > 0 ? longDataBytes
                        : IsPlaceholder(size, input, fileEnd) ? null
                        : size;
                    return new WavPart(input, options, format, bytes, fileEnd);
            }

            input.Skip(end - input.Position);
            SkipPadding(input, size);
        }

        throw input.Error("the file ends before any audio data. Copy or record it again.");
    }

    /// <summary>Samples of no stated size end where another WAV file is joined on.</summary>
    protected override int Arrived()
    {
        if (BytesLeft is not null)
        {
            return base.Arrived();
        }

        int least = FrameBytes + SignatureBytes;
        ReadOnlySpan<byte> ahead = Input.Buffered(least);
        ahead = ahead[..Math.Min(ahead.Length, 8192)];
        for (int at = 0, next; (next = ahead[at..].IndexOf("RIFF"u8)) >= 0; at += next + 1)
        {
            if (Recognises(ahead[(at + next)..]))
            {
                return at + next;
            }
        }

        // The last bytes may yet prove to start a signature.
        return ahead.Length < least ? ahead.Length : ahead.Length - SignatureBytes;
    }

    /// <summary>
    /// Passes over the chunks after the samples. If what follows is no chunk, tag or padding, it is more samples: a recorder
    /// that is stopped, or that streams, leaves in the header the size that it had reached.
    /// </summary>
    protected override bool FindMore()
    {
        const int FewBytes = 256, LargestTags = 1 << 24;
        long dataEnd = Input.Position;
        if (Options.IsInArchive)
        {
            return false;
        }

        if (Input.Peek(2) is [0, >= (byte)'A'] or [0])
        {
            SkipPadding(Input, dataEnd - _dataStart);
        }

        while (!AudioFormats.IsAtPartOrTag(Input) && Input.Peek(8) is { Length: 8 } header
            && !header[..4].ContainsAnyExceptInRange((byte)' ', (byte)'~'))
        {
            long size = Input.BigEndian
                ? BinaryPrimitives.ReadUInt32BigEndian(header[4..])
                : BinaryPrimitives.ReadUInt32LittleEndian(header[4..]);
            if (size > LargestTags && Input.Position + size > fileEnd)
            {
                break;
            }

            if (Input.Take(8).StartsWith("data"u8))
            {
                _dataStart = Input.Position;
                BytesLeft = size;
                return true;
            }

            if (!Input.Skip(size) && size > FewBytes)
            {
                WarnCutShort();
            }

            SkipPadding(Input, size);
        }

        if (Input.Position > dataEnd || (dataEnd - _dataStart) % FrameBytes != 0 || AudioFormats.IsAtPartOrTag(Input)
            || Input.Peek(FewBytes).Length < FewBytes || !Input.Peek(ByteReader.Capacity).ContainsAnyExcept((byte)0))
        {
            return false;
        }

        Warn("it holds more samples than its header says. Reading them all.");
        BytesLeft = null;
        return true;
    }

    /// <summary>Chunks are padded to an even size, but some writers forget. No chunk's name starts with a zero.</summary>
    private static void SkipPadding(ByteReader input, long size)
    {
        if (size % 2 == 1 && input.Peek(1) is [< (byte)'A' or > (byte)'z'])
        {
            input.Skip(1);
        }
    }

    /// <summary>A program that writes to a pipe cannot go back to fill in the size, so it leaves 0 or a huge number.</summary>
    private static bool IsPlaceholder(long size, ByteReader input, long fileEnd)
    {
        if (size > 0)
        {
            return size is (>= 0x7FFF0000 and <= 0x80000000) or >= 0xFFFF0000;
        }

        bool tagsFollow = input.Position + input.Remaining == fileEnd
            && (input.Peek(4).SequenceEqual("LIST"u8) || input.Peek(4).SequenceEqual("id3 "u8));
        return !tagsFollow;
    }

    private static PcmFormat ReadFormat(ByteReader input, long size)
    {
        int tag = input.UInt16(), channels = input.UInt16(), rate = input.Int32();
        input.Skip(4);
        int frameBytes = input.UInt16(), bits = input.UInt16();
        if (tag == Extensible && size >= 40)
        {
            // The real tag starts the sub-format's GUID. Big-endian writers store it in either half of the first field.
            input.Skip(8);
            tag = input.UInt16() | input.UInt16();
        }

        CheckLayout(input, rate, channels);
        int bytes = (bits + 7) / 8;
        if (tag == Integer && frameBytes > bytes * channels && frameBytes % channels == 0)
        {
            throw input.Error(
                $"the WAV header contradicts itself: {bits}-bit samples in {frameBytes / channels} bytes each. Export it again.");
        }

        SampleEncoding? encoding = (tag, bytes) switch
        {
            (Integer, 1) => SampleEncoding.Unsigned8,
            (Integer, _) => Pcm.SignedOfSize(bytes),
            (FloatingPoint, 4) => SampleEncoding.SinglePrecision,
            (FloatingPoint, 8) => SampleEncoding.DoublePrecision,
            (ALaw, 1) => SampleEncoding.ALaw,
            (MuLaw, 1) => SampleEncoding.MuLaw,
            _ => null,
        };
        return new(rate, encoding ?? throw ForeignAudio.Refusal(input.Path, Name(tag, bits)), input.BigEndian, channels);
    }

    private static string Name(int tag, int bits) => tag switch
    {
        0x02 or 0x11 => "ADPCM in WAV",
        0x31 => "GSM in WAV",
        0x50 or 0x55 => "MPEG audio in WAV",
        _ => $"WAV of encoding {tag} with {bits}-bit samples",
    };
}
