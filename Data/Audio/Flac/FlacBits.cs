using System.Numerics;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Flac;

/// <summary>Reads a FLAC stream bit by bit, high bits first, and keeps the checksum of the bytes that it has touched.</summary>
/// <remarks>Reading past the end throws <see cref="EndOfStreamException"/>.</remarks>
internal sealed class FlacBits(ByteReader input)
{
    private static readonly ushort[] CrcTable = [.. Enumerable.Range(0, 256).Select(CrcOfByte)];

    private readonly byte[] _block = new byte[4096];
    private int _next, _end, _held;
    private ulong _bits;

    /// <summary>CRC-16 with polynomial 0x8005. Over a whole frame, which ends with its own checksum, it comes to 0.</summary>
    public ushort Crc { get; private set; }

    public long Unsigned(int count)
    {
        while (_held < count)
        {
            Load();
        }

        _held -= count;
        long value = (long)(_bits >> _held);
        _bits &= (1UL << _held) - 1;
        return value;
    }

    public int Small(int count) => (int)Unsigned(count);

    public long Signed(int count) => count == 0 ? 0 : Unsigned(count) << (64 - count) >> (64 - count);

    /// <summary>Counts the zeros before the next one.</summary>
    public long Unary()
    {
        long zeros = 0;
        while (_bits == 0)
        {
            (zeros, _held) = (zeros + _held, 0);
            Load();
        }

        int one = BitOperations.Log2(_bits);
        zeros += _held - 1 - one;
        (_held, _bits) = (one, _bits ^ 1UL << one);
        return zeros;
    }

    public void SkipToByte() => Unsigned(_held);

    /// <summary>Consumes the bytes that were read. Until then the input stands somewhere before them.</summary>
    public void Consume()
    {
        input.Skip(_next);
        (_next, _end) = (0, 0);
    }

    private static ushort CrcOfByte(int value)
    {
        int crc = value << 8;
        for (int bit = 0; bit < 8; bit++)
        {
            crc = (crc & 0x8000) == 0 ? crc << 1 : crc << 1 ^ 0x8005;
        }

        return (ushort)crc;
    }

    private void Load()
    {
        if (_next == _end)
        {
            Refill();
        }

        byte value = _block[_next++];
        (_bits, _held) = (_bits << 8 | value, _held + 8);
        Crc = (ushort)(Crc << 8 ^ CrcTable[Crc >> 8 ^ value]);
    }

    private void Refill()
    {
        Consume();
        _end = Math.Min(input.Buffered(1).Length, _block.Length);
        if (_end == 0)
        {
            throw new EndOfStreamException();
        }

        input.Peek(_end).CopyTo(_block);
    }
}
