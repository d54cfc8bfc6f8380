using AsrEngine.Data.Audio.Packets;
using AsrEngine.Data.Files;
using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>
/// Vorbis, as the Vorbis I specification defines it. NVorbis, the managed library, gives noise where a channel that is not
/// coupled falls silent, and for surround sound.
/// </summary>
internal sealed class VorbisCodec : PacketCodec
{
    private const int SignatureBits = 56;

    // libvorbis's largest codebooks together hold some 200,000 numbers.
    private const long MostCodebookNumbers = 2_000_000;

    private readonly InverseMdct _short, _long;
    private readonly Mode[] _modes;
    private readonly int[] _order;
    private readonly float[] _samples;

    // Each channel's block, and the one before it, whose second half it overlaps.
    private float[][] _blocks, _previousBlocks;
    private InverseMdct? _previous;

    /// <param name="input">The file, for messages.</param>
    /// <param name="headers">The three packets that start a stream: identification, comments and setup.</param>
    public VorbisCodec(ByteReader input, byte[][] headers)
    {
        Require(headers is [[1, ..] and { Length: >= 30 }, _, [5, ..]]);
        Channels = headers[0][11];
        Rate = System.Buffers.Binary.BinaryPrimitives.ReadInt32LittleEndian(headers[0].AsSpan(12));
        CheckLayout(input, Rate, Channels);
        int shortBits = headers[0][28] & 15, longBits = headers[0][28] >> 4;
        Require(shortBits >= 6 && shortBits <= longBits && longBits <= 13);
        _short = new(1 << (shortBits - 1));
        _long = new(1 << (longBits - 1));
        _modes = ReadSetup(input, new(headers[2]));
        _order = SurroundOrder(Channels);
        _samples = new float[_long.Size * Channels];
        _blocks = VorbisBits.Many(Channels, () => new float[2 * _long.Size]);
        _previousBlocks = VorbisBits.Many(Channels, () => new float[2 * _long.Size]);
    }

    public override string Name => "Vorbis";

    public override int Rate { get; }

    public override int Channels { get; }

    public override int LongestPacket => _long.Size;

    public override long CountFrames(IEnumerable<byte[]> packets)
    {
        long frames = 0;
        InverseMdct? previous = _previous;
        foreach (Mode mode in packets.Select(packet => ReadMode(new(packet))).OfType<Mode>())
        {
            frames += (previous?.Size + mode.Transform.Size) / 2 ?? 0;
            previous = mode.Transform;
        }

        return frames;
    }

    /// <summary>The frames from the middle of the block before to the middle of this one, so the first gives none.</summary>
    public override Memory<float> Decode(byte[] packet)
    {
        VorbisBits bits = new(packet);
        if (ReadMode(bits) is not var (transform, mapping))
        {
            return Memory<float>.Empty;
        }

        mapping.Read(bits, _blocks, transform.Size);
        for (int channel = 0; channel < Channels; channel++)
        {
            transform.Transform(_blocks[_order[channel]]);
            if (_previous is not null)
            {
                Overlap(_previous, transform, channel);
            }
        }

        int frames = (_previous?.Size + transform.Size) / 2 ?? 0;
        (_blocks, _previousBlocks) = (_previousBlocks, _blocks);
        _previous = transform;
        return _samples.AsMemory(0, frames * Channels);
    }

    private Mode[] ReadSetup(ByteReader input, VorbisBits bits)
    {
        T[] List<T>(int countBits, Func<T> read) => VorbisBits.Many(bits.Read(countBits) + 1, read);

        long budget = MostCodebookNumbers;
        VorbisBits.Many(SignatureBits, bits.Bit);
        Codebook[] books = List(8, () => new Codebook(bits, ref budget));
        Require(List(6, () => bits.Read(16)).All(unused => unused == 0));
        Floor[] floors = List(6, () => bits.Read(16) switch
        {
            0 => throw ForeignAudio.Refusal(input.Path, "Early Vorbis (floor type 0)"),
            1 => new Floor(bits, books),
            _ => throw new InvalidDataException(),
        });
        Residue[] residues = List(6, () => new Residue(bits, books));
        Mapping[] mappings = List(6, () => new Mapping(bits, Channels, floors, residues));
        Mode[] modes = List(6, () =>
        {
            InverseMdct transform = bits.Flag() ? _long : _short;
            Require(bits.Read(32) == 0);
            return new Mode(transform, bits.Pick(8, mappings));
        });
        Require(bits.Flag());
        return modes;
    }

    /// <summary>A packet's mode, or null if it holds no audio.</summary>
    private Mode? ReadMode(VorbisBits bits)
    {
        if (bits.Flag() || bits.Ended)
        {
            return null;
        }

        // A long block also gives the sizes of its neighbours, which they give themselves.
        Mode mode = bits.Pick(VorbisBits.Width(_modes.Length - 1), _modes);
        bits.Read(mode.Transform == _long ? 2 : 0);
        return mode;
    }

    /// <summary>Two blocks cross over the slope of the shorter, and outside it the longer stands alone.</summary>
    private void Overlap(InverseMdct before, InverseMdct now, int channel)
    {
        float[] slope = (before.Size < now.Size ? before : now).Slope;
        ReadOnlySpan<float> fading = _previousBlocks[_order[channel]].AsSpan(before.Size), rising = _blocks[_order[channel]];
        int start = (before.Size - slope.Length) / 2, lead = (now.Size - before.Size) / 2, channels = Channels;
        for (int i = 0; i < (before.Size + now.Size) / 2; i++)
        {
            int along = i - start;
            _samples[i * channels + channel] = along < 0 ? fading[i]
                : along < slope.Length ? fading[i] * slope[^(along + 1)] + rising[i + lead] * slope[along]
                : rising[i + lead];
        }
    }

    private sealed record Mode(InverseMdct Transform, Mapping Mapping);
}
