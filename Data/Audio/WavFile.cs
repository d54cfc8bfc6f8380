using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>WAV files: RIFF, big-endian RIFX, and RF64 for those over 4 GB.</summary>
public static class WavFile
{
    private const int Integer = 1, FloatingPoint = 3, ALaw = 6, MuLaw = 7, Extensible = 0xFFFE;

    /// <summary>Writes one channel of 16-bit samples. Samples beyond -1 to 1 are clipped.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public static void Write(string path, Waveform audio) => AtomicFile.Write(path, stream => Write(stream, audio));

    internal static void Write(Stream stream, Waveform audio)
    {
        uint dataBytes = 2 * (uint)audio.Samples.Length;
        using BinaryWriter writer = new(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        writer.Write("RIFF"u8);
        writer.Write(36 + dataBytes);
        writer.Write("WAVEfmt "u8);
        writer.Write(16);
        writer.Write((short)Integer);
        writer.Write((short)1);
        writer.Write(audio.Rate);
        writer.Write(2 * audio.Rate);
        writer.Write((short)2);
        writer.Write((short)16);
        writer.Write("data"u8);
        writer.Write(dataBytes);

        Span<byte> block = stackalloc byte[1 << 15];
        for (ReadOnlySpan<float> left = audio.Samples.Span; !left.IsEmpty;)
        {
            int count = Math.Min(left.Length, block.Length / 2);
            Pcm.Encode16(left[..count], block);
            writer.Write(block[..(2 * count)]);
            left = left[count..];
        }
    }

    internal static bool Recognises(ReadOnlySpan<byte> start) =>
        start.Length >= 12 && start[8..].StartsWith("WAVE"u8)
        && (start.StartsWith("RIFF"u8) || start.StartsWith("RIFX"u8) || start.StartsWith("RF64"u8) || start.StartsWith("BW64"u8));

    internal static AudioDecoder Open(ByteReader input, AudioOptions options)
    {
        input.BigEndian = input.Ascii(4) == "RIFX";
        long fileBytes = 8L + (uint)input.Int32();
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
                        : IsPlaceholder(size, input, fileBytes) ? null
                        : size;
                    return new PcmDecoder(input, options, "WAV", format, bytes);
            }

            input.Skip(end - input.Position);

            // Chunks are padded to an even size, but some writers forget. No chunk's name starts with a zero.
            if (size % 2 == 1 && input.Peek(1) is [< (byte)'A' or > (byte)'z'])
            {
                input.Skip(1);
            }
        }

        throw input.Error("the file ends before any audio data. Copy or record it again.");
    }

    /// <summary>A program that writes to a pipe cannot go back to fill in the size, so it leaves 0 or a huge number.</summary>
    private static bool IsPlaceholder(long size, ByteReader input, long fileBytes)
    {
        if (size > 0)
        {
            return size is (>= 0x7FFF0000 and <= 0x80000000) or >= 0xFFFF0000;
        }

        bool tagsFollow = input.Position + input.Remaining == fileBytes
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

        AudioDecoder.CheckLayout(input, rate, channels);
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
