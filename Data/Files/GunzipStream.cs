using System.Buffers.Binary;
using System.IO.Compression;

namespace AsrEngine.Data.Files;

/// <summary>Expands a gzip file, and refuses one that is cut short or that expands without end.</summary>
internal sealed class GunzipStream : ForwardStream
{
    private readonly ByteReader _file;
    private readonly Packed _packed;
    private readonly GZipStream _gzip;
    private long _expanded;

    public GunzipStream(ByteReader file)
    {
        (_file, _packed) = (file, new(file.Rest()));
        _gzip = new(_packed, CompressionMode.Decompress);
    }

    public override int Read(Span<byte> buffer)
    {
        int count = _gzip.Read(buffer);
        _expanded += count;
        if (_expanded > Limits.LineCharacters + Limits.GzipExpansion * _file.Position)
        {
            throw _file.Error(
                $"it expands more than the limit of {Limits.GzipExpansion} times. If that is right, gunzip it first.");
        }

        // GZipStream takes a cut for the end. A whole file ends with the length of its last member.
        if (count == 0 && !buffer.IsEmpty && (_packed.LastWord > _expanded || _file.Position < 20))
        {
            throw _file.CutShort();
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private sealed class Packed(Stream bytes) : ForwardStream
    {
        private uint _lastBytes;

        public uint LastWord => BinaryPrimitives.ReverseEndianness(_lastBytes);

        public override int Read(Span<byte> buffer)
        {
            int count = bytes.Read(buffer);
            foreach (byte value in buffer[Math.Max(0, count - 4)..count])
            {
                _lastBytes = _lastBytes << 8 | value;
            }

            return count;
        }
    }
}
