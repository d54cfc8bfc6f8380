using System.Buffers.Binary;
using AsrEngine.Data.Files;
using NLayer;

namespace AsrEngine.Data.Audio;

/// <summary>MPEG audio, decoded by NLayer, and trimmed to the samples that the encoder was given.</summary>
internal sealed class Mp3Decoder : LibraryDecoder
{
    private const int LongestFrame = 2881;

    // Any decoder's filter bank lags by this many samples.
    private const int DecoderDelay = 529;

    private readonly MpegFile _file;
    private long _toSkip = DecoderDelay;
    private long? _framesLeft;

    public Mp3Decoder(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        ReadInfoFrame(input);
        _file = Guarded(() => new MpegFile(input.Rest()));
        (Rate, Channels) = Guarded(() => (_file.SampleRate, _file.Channels));
        CheckLayout(input, Rate, Channels);
    }

    public override string Format => "MP3";

    public override int Rate { get; }

    public override int Channels { get; }

    /// <summary>MP3 has no magic number. Three frame headers in a row, each where the one before says, stand for one.</summary>
    public static bool Recognises(ByteReader input)
    {
        if (input.Peek(2) is not [0xFF, >= 0xE0])
        {
            return false;
        }

        ReadOnlySpan<byte> left = input.Peek(3 * LongestFrame);
        for (int frame = 0; frame < 3 && (frame < 2 || left.Length >= 4); frame++)
        {
            if (Frame(left) is not (int size, _))
            {
                return false;
            }

            left = left[Math.Min(size, left.Length)..];
        }

        return true;
    }

    public override void Dispose()
    {
        _file.Dispose();
        base.Dispose();
    }

    protected override int DecodeBlock(float[] block)
    {
        // NLayer starts the second Huffman region of a short block at line 36. At 8 kHz, and only there, it is at line 72.
        if (Rate == 8000 && _toSkip > 0)
        {
            Warn("MP3 at 8 kHz is decoded with noise at sharp onsets. To avoid that, convert it first: lame --decode FILE");
        }

        for (int count = 1; _toSkip > 0 && count > 0; _toSkip -= count / Channels)
        {
            count = _file.ReadSamples(block, 0, (int)Math.Min(block.Length, _toSkip * Channels));
        }

        int wanted = (int)Math.Min(block.Length, _framesLeft * Channels ?? block.Length);
        int read = wanted == 0 ? 0 : _file.ReadSamples(block, 0, wanted);
        _framesLeft -= read / Channels;
        if (read == 0 && _framesLeft > DecoderDelay)
        {
            WarnCutShort();
            _framesLeft = 0;
        }

        return read;
    }

    /// <summary>The size of the layer II or III frame whose header this is, or null if it is none.</summary>
    private static (int Bytes, int Samples)? Frame(ReadOnlySpan<byte> header)
    {
        if (header is not [0xFF, >= 0xE0, _, _, ..])
        {
            return null;
        }

        int version = header[1] >> 3 & 3, layer = 4 - (header[1] >> 1 & 3);
        int bitRateCode = header[2] >> 4, rateCode = header[2] >> 2 & 3, padding = header[2] >> 1 & 1;
        if (version == 1 || layer is not (2 or 3) || bitRateCode is 0 or 15 || rateCode == 3)
        {
            return null;
        }

        bool isMpeg1 = version == 3;
        ReadOnlySpan<int> kilobits = !isMpeg1 ? [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160]
            : layer == 3 ? [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320]
            : [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
        ReadOnlySpan<int> rates = [44_100, 48_000, 32_000];
        int rate = rates[rateCode] / (isMpeg1 ? 1 : version == 2 ? 2 : 4), samples = isMpeg1 || layer == 2 ? 1152 : 576;
        return (samples / 8 * 1000 * kilobits[bitRateCode - 1] / rate + padding, samples);
    }

    /// <summary>
    /// Takes the silent first frame in which LAME and ffmpeg state the length, and what they added at each end.
    /// Left to itself NLayer trims by it too, but 529 samples early, which shifts word times and cuts off the last word.
    /// </summary>
    private void ReadInfoFrame(ByteReader input)
    {
        ReadOnlySpan<byte> frame = input.Peek(LongestFrame);
        int tag = frame.Length < 44 ? -1 : Math.Max(frame[..44].IndexOf("Xing"u8), frame[..44].IndexOf("Info"u8));
        if (tag < 0 || Frame(frame) is not (int bytes, int samples) || frame.Length < tag + 144)
        {
            return;
        }

        // Flags say which of four fields are there: the frames, the bytes, a table for seeking and the quality.
        int flags = frame[tag + 7];
        long frames = BinaryPrimitives.ReadUInt32BigEndian(frame[(tag + 8)..]);
        ReadOnlySpan<byte> encoder = frame[(tag + 8 + 4 * int.PopCount(flags & 0b1011) + 25 * (flags & 0b100))..];
        bool statesGaps = encoder.StartsWith("LAME"u8) || encoder.StartsWith("Lav"u8);
        int gaps = statesGaps ? BinaryPrimitives.ReadInt32BigEndian(encoder[20..]) : 0;
        int before = gaps >> 12 & 0xFFF, after = gaps & 0xFFF;
        _toSkip += before;
        _framesLeft = (flags & 1) == 1 && frames * samples > before + after ? frames * samples - before - after : null;
        input.Skip(bytes);
    }
}
