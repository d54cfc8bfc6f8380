using System.Buffers.Binary;
using AsrEngine.Data.Files;
using NVorbis.Contracts;

namespace AsrEngine.Data.Audio;

/// <summary>
/// The packets of the first stream in an Ogg file (RFC 3533). NVorbis's own reader passes over damaged pages in silence,
/// allocates whatever the headers claim, and loops for ever if the last page states too short a length.
/// </summary>
/// <remarks>Damage throws <see cref="InvalidDataException"/>.</remarks>
internal sealed class OggPackets(ByteReader input) : IPacketProvider
{
    private const int HeaderBytes = 27, ChecksumAt = 22, LastPageFlag = 4, FullSegment = 255;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(value =>
        Enumerable.Range(0, 8).Aggregate((uint)value << 24, (crc, _) => crc << 1 ^ (crc >> 31) * 0x04C1_1DB7))];

    private readonly Queue<Packet> _ready = [];
    private readonly List<byte> _unfinished = [];
    private int? _serial;
    private int _packets;

    /// <summary>Whether the stream's last page has been read. If the packets end before that, the file is cut short.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>The frames in the stream, once the last page has said. The last packet is padded beyond them.</summary>
    public long Length { get; private set; } = long.MaxValue;

    public bool CanSeek => false;

    public int StreamSerial => _serial ?? 0;

    public IPacket? GetNextPacket() => PeekNextPacket() is null ? null : _ready.Dequeue();

    public IPacket? PeekNextPacket()
    {
        for (bool more = true; _ready.Count == 0 && !IsComplete && more;)
        {
            more = ReadPage();
        }

        return _ready.TryPeek(out Packet? next) ? next : null;
    }

    public long GetGranuleCount() => throw new NotSupportedException();

    public long SeekTo(long granulePos, int preRoll, GetPacketGranuleCount getPacketGranuleCount) =>
        throw new NotSupportedException();

    private static uint Checksum(ReadOnlySpan<byte> page)
    {
        uint crc = 0;
        for (int i = 0; i < page.Length; i++)
        {
            crc = crc << 8 ^ CrcTable[crc >> 24 ^ (i is >= ChecksumAt and < ChecksumAt + 4 ? 0 : page[i])];
        }

        return crc;
    }

    private bool ReadPage()
    {
        int segments = input.Peek(HeaderBytes) is { Length: HeaderBytes } header ? header[^1] : 0;
        byte[] sizes = [.. input.Peek(HeaderBytes + segments).ToArray().Skip(HeaderBytes)];
        int length = HeaderBytes + segments + sizes.Sum(size => size);
        if (input.Peek(length).Length < length)
        {
            return false;
        }

        ReadOnlySpan<byte> page = input.Take(length), body = page[(HeaderBytes + segments)..];
        if (!page.StartsWith("OggS"u8) || Checksum(page) != BinaryPrimitives.ReadUInt32LittleEndian(page[ChecksumAt..]))
        {
            throw new InvalidDataException();
        }

        int serial = BinaryPrimitives.ReadInt32LittleEndian(page[14..]);
        if (serial != (_serial ??= serial))
        {
            return true;
        }

        foreach (byte size in sizes)
        {
            _unfinished.AddRange(body[..size]);
            body = body[size..];
            if (size < FullSegment)
            {
                _ready.Enqueue(new(VorbisHeaders.MadeSafe(_packets++, [.. _unfinished])));
                _unfinished.Clear();
            }
        }

        IsComplete = (page[5] & LastPageFlag) != 0;
        Length = IsComplete && BinaryPrimitives.ReadInt64LittleEndian(page[6..]) is >= 0 and long end ? end : long.MaxValue;
        return true;
    }

    private sealed class Packet(byte[] bytes) : NVorbis.DataPacket
    {
        private int _next;

        protected override int TotalBits => 8 * bytes.Length;

        public override void Reset()
        {
            _next = 0;
            base.Reset();
        }

        protected override int ReadNextByte() => _next < bytes.Length ? bytes[_next++] : -1;
    }
}
