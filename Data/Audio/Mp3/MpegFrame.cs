using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Mp3;

/// <summary>The four bytes that start a frame of MPEG audio, layer II or III.</summary>
internal readonly record struct MpegFrame(uint Header)
{
    private const int LongestFrame = 2881;

    /// <summary>3 for MPEG-1, 2 for MPEG-2 and 0 for MPEG-2.5, each at half the rates of the one before.</summary>
    public int Version => Field(19, 2);

    public int Layer => 4 - Field(17, 2);

    public bool HasCrc => Field(16, 1) == 0;

    public int BitRateCode => Field(12, 4);

    public int RateCode => Field(10, 2);

    public int Mode => Field(6, 2);

    public int ModeExtension => Field(4, 2);

    public int Channels => Mode == 3 ? 1 : 2;

    public int Rate => (RateCode == 0 ? 44_100 : RateCode == 1 ? 48_000 : 32_000) / (Version == 3 ? 1 : Version == 2 ? 2 : 4);

    public int Samples => Version == 3 || Layer == 2 ? 1152 : 576;

    public int Bytes => Samples / 8 * BitRate / Rate + Field(9, 1);

    /// <summary>The size of layer III's side information, which follows the header and the checksum.</summary>
    public int SideBytes => Version == 3 ? Channels == 1 ? 17 : 32 : Channels == 1 ? 9 : 17;

    public int BitRate
    {
        get
        {
            ReadOnlySpan<int> kilobits = Version != 3 ? [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160]
                : Layer == 3 ? [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320]
                : [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
            return 1000 * kilobits[BitRateCode - 1];
        }
    }

    public static MpegFrame? Parse(ReadOnlySpan<byte> bytes) =>
        bytes is [0xFF, >= 0xE0, _, _, ..] && new MpegFrame(BinaryPrimitives.ReadUInt32BigEndian(bytes))
            is { Version: not 1, Layer: 2 or 3, BitRateCode: not (0 or 15), RateCode: not 3 } frame
            ? frame
            : null;

    /// <summary>MP3 has no magic number. Three headers in a row, each where the one before says, stand for one.</summary>
    public static bool ComesNext(ByteReader input) =>
        Parse(input.Peek(4)) is not null && StartsRun(input.Peek(2 * LongestFrame + 4), least: 2, enough: 3);

    /// <summary>How far ahead frames start, if they do soon. Among so many places, it takes a longer run to tell.</summary>
    public static int? Find(ByteReader input)
    {
        const int Reach = 8192, Run = 6;
        ReadOnlySpan<byte> bytes = input.Peek(Reach + Run * LongestFrame);
        for (int at = 0; at < Math.Min(Reach, bytes.Length); at++)
        {
            if (StartsRun(bytes[at..], least: 4, Run))
            {
                return at;
            }
        }

        return null;
    }

    /// <summary>Whether one decoder can go from this frame to the other.</summary>
    public bool Matches(MpegFrame other) => Rate == other.Rate && Layer == other.Layer && Channels == other.Channels;

    /// <summary>Whether <paramref name="enough"/> frames come in a row, or <paramref name="least"/> that end the file.</summary>
    private static bool StartsRun(ReadOnlySpan<byte> bytes, int least, int enough)
    {
        int count = 0;
        for (MpegFrame? first = Parse(bytes); Parse(bytes) is { } frame && frame.Matches(first!.Value) && count < enough; count++)
        {
            bytes = bytes[Math.Min(frame.Bytes, bytes.Length)..];
        }

        return count == enough || (count >= least && bytes.Length < 4);
    }

    private int Field(int lowestBit, int bits) => (int)(Header >> lowestBit) & ((1 << bits) - 1);
}
