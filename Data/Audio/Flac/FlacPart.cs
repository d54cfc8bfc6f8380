using System.Buffers.Binary;
using System.Numerics;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Flac;

/// <summary>FLAC, as RFC 9639 defines it. Every frame is checked against its checksum.</summary>
internal sealed class FlacPart : AudioPart
{
    private const int SyncCode = 0x7FFC, LeftAndSide = 8, SideAndRight = 9, MidAndSide = 10;

    private readonly FlacBits _bits;
    private readonly int _depth;
    private readonly long _length;
    private long[] _block = [];

    public FlacPart(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        input.Skip("fLaC".Length);
        if (input.Peek(4) is not [0 or 0x80, 0, 0, 34])
        {
            throw input.Error("the FLAC header is damaged: it should start with the stream information.");
        }

        // 20 bits of rate, 3 of channels, 5 of depth and 36 of length, which is 0 if unknown.
        ulong layout = input.Peek(22) is { Length: 22 } info
            ? BinaryPrimitives.ReadUInt64BigEndian(info[14..])
            : throw input.CutShort();
        (Rate, Channels, _depth) = ((int)(layout >> 44), (int)(layout >> 41 & 7) + 1, (int)(layout >> 36 & 31) + 1);
        _length = (long)(layout & 0xF_FFFF_FFFF);
        CheckLayout(input, Rate, Channels);

        input.BigEndian = true;
        for (int header = 0; header >= 0;)
        {
            // The sign bit marks the last block of metadata.
            header = input.Int32();
            input.Skip(header & 0xFF_FFFF);
        }

        _bits = new(input);
    }

    public override string Format => "FLAC";

    public override int Rate { get; }

    public override int Channels { get; }

    public override int Bits => _depth;

    public override IEnumerable<Memory<float>> Blocks()
    {
        float[] interleaved = [];
        long missing = _length;
        while (Input.Peek(2) is [0xFF, 0xF8 or 0xF9])
        {
            if (TryReadFrame() is not { } size)
            {
                WarnCutShort();
                yield break;
            }

            Array.Resize(ref interleaved, _block.Length);
            Interleave(size, interleaved);
            missing -= size;
            yield return interleaved.AsMemory(0, size * Channels);
        }

        if (missing > 0)
        {
            Require(Input.Peek(2).Length < 2 || AudioFormats.IsAtPartOrTag(Input));
            WarnCutShort();
        }
    }

    private void Interleave(int size, Span<float> interleaved)
    {
        float scale = 1f / (1L << (_depth - 1));
        for (int channel = 0, channels = Channels; channel < channels; channel++)
        {
            Span<long> samples = _block.AsSpan(channel * size, size);
            for (int i = 0; i < samples.Length; i++)
            {
                interleaved[i * channels + channel] = samples[i] * scale;
            }
        }
    }

    private int? TryReadFrame()
    {
        try
        {
            return ReadFrame();
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    private int ReadFrame()
    {
        (int size, int layout) = ReadFrameHeader();
        if (_block.Length < size * Channels)
        {
            _block = new long[size * Channels];
        }

        for (int channel = 0; channel < Channels; channel++)
        {
            bool isSide = layout >= LeftAndSide && channel == (layout == SideAndRight ? 0 : 1);
            FlacSubframe.Read(_bits, isSide ? _depth + 1 : _depth, _block.AsSpan(channel * size, size));
        }

        _bits.SkipToByte();
        _bits.Unsigned(16);
        _bits.Consume();
        Require(_bits.Crc == 0);
        if (layout >= LeftAndSide)
        {
            RestoreStereo(layout, _block.AsSpan(0, size), _block.AsSpan(size, size));
        }

        return size;
    }

    private (int Size, int Layout) ReadFrameHeader()
    {
        Require(_bits.Small(16) >> 1 == SyncCode);
        int sizeCode = _bits.Small(4), rateCode = _bits.Small(4), layout = _bits.Small(4), depthCode = _bits.Small(4) >> 1;
        ReadOnlySpan<int> depths = [_depth, 8, 12, 0, 16, 20, 24, 32];
        Require(sizeCode > 0 && layout <= MidAndSide && depths[depthCode] == _depth);
        Require(Channels == (layout < LeftAndSide ? layout + 1 : 2));

        // The frame's number is coded as in UTF-8: the leading ones of its first byte give its length.
        int numberBytes = BitOperations.LeadingZeroCount(~((uint)_bits.Small(8) << 24));
        _bits.Unsigned(8 * Math.Clamp(numberBytes - 1, 0, 6));
        int size = sizeCode switch
        {
            1 => 192,
            <= 5 => 144 << sizeCode,
            6 => _bits.Small(8) + 1,
            7 => _bits.Small(16) + 1,
            _ => 1 << sizeCode,
        };

        // An uncommon rate and the header's own checksum: the stream information and the frame's checksum cover both.
        _bits.Unsigned(8 + rateCode switch { 12 => 8, 13 or 14 => 16, _ => 0 });
        return (size, layout);
    }

    /// <summary>Side is left - right. Mid is (left + right) / 2, whose lost last bit is that of side.</summary>
    private static void RestoreStereo(int layout, Span<long> first, Span<long> second)
    {
        for (int i = 0; i < first.Length; i++)
        {
            long a = first[i], b = second[i], sum = a << 1 | b & 1;
            (first[i], second[i]) = layout switch
            {
                LeftAndSide => (a, a - b),
                SideAndRight => (a + b, b),
                _ => ((sum + b) >> 1, (sum - b) >> 1),
            };
        }
    }
}
