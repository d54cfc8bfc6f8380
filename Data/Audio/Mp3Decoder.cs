using AsrEngine.Data.Files;
using NLayer;

namespace AsrEngine.Data.Audio;

/// <summary>MPEG audio, decoded by NLayer.</summary>
internal sealed class Mp3Decoder : LibraryDecoder
{
    private const int LongestFrame = 2881;

    private readonly MpegFile _file;

    public Mp3Decoder(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        _file = Guarded(() => new MpegFile(input.SeekableRest()));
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
            if (FrameBytes(left) is not { } size)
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

    protected override int DecodeBlock(float[] block) => _file.ReadSamples(block, 0, block.Length);

    /// <summary>The size of the layer II or III frame whose header this is, or null if it is none.</summary>
    private static int? FrameBytes(ReadOnlySpan<byte> header)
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
        return samples / 8 * 1000 * kilobits[bitRateCode - 1] / rate + padding;
    }
}
