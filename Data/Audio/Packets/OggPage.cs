using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Packets;

/// <summary>A page of an Ogg file (RFC 3533).</summary>
/// <param name="Flags">Whether it continues a packet, starts its stream, or ends it.</param>
/// <param name="Granule">The frames up to the end of the last packet that ends here, or -1 if none does.</param>
/// <param name="Serial">The stream that it belongs to.</param>
/// <param name="Number">Its place in that stream.</param>
/// <param name="Segments">The sizes of the pieces of the body. One of less than 255 bytes ends a packet.</param>
/// <param name="Body">The pieces.</param>
internal sealed record OggPage(int Flags, long Granule, int Serial, int Number, byte[] Segments, byte[] Body)
{
    private const int HeaderBytes = 27, ChecksumAt = 22, FirstFlag = 2;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(value =>
        Enumerable.Range(0, 8).Aggregate((uint)value << 24, (crc, _) => crc << 1 ^ (crc >> 31) * 0x04C1_1DB7))];

    public bool ContinuesPacket => (Flags & 1) != 0;

    public bool IsLast => (Flags & 4) != 0;

    /// <summary>Whether a page comes next, and is or is not the first of its stream.</summary>
    public static bool ComesNext(ByteReader input, bool first) =>
        input.Peek(6) is [(byte)'O', (byte)'g', (byte)'g', (byte)'S', _, byte flags] && (flags & FirstFlag) != 0 == first;

    /// <summary>The next page, or null if the file ends within it.</summary>
    /// <exception cref="InvalidDataException">Its checksum is wrong.</exception>
    public static OggPage? Read(ByteReader input)
    {
        int count = input.Peek(HeaderBytes) is { Length: HeaderBytes } header ? header[^1] : 0;
        byte[] segments = [.. input.Peek(HeaderBytes + count).ToArray().Skip(HeaderBytes)];
        int length = HeaderBytes + count + segments.Sum(size => size);
        if (input.Peek(length).Length < length)
        {
            // What looks like the rest of the page may be a short file that was joined on.
            AudioPart.Require(input.Peek(length)[1..].IndexOf("OggS\0"u8) < 0);
            input.Skip(length);
            return null;
        }

        ReadOnlySpan<byte> page = input.Take(length);
        AudioPart.Require(Checksum(page) == BinaryPrimitives.ReadUInt32LittleEndian(page[ChecksumAt..]));
        return new(
            page[5], BinaryPrimitives.ReadInt64LittleEndian(page[6..]), BinaryPrimitives.ReadInt32LittleEndian(page[14..]),
            BinaryPrimitives.ReadInt32LittleEndian(page[18..]), segments, page[(HeaderBytes + count)..].ToArray());
    }

    private static uint Checksum(ReadOnlySpan<byte> page)
    {
        uint crc = 0;
        for (int i = 0; i < page.Length; i++)
        {
            crc = crc << 8 ^ CrcTable[crc >> 24 ^ (i is >= ChecksumAt and < ChecksumAt + 4 ? 0 : page[i])];
        }

        return crc;
    }
}
