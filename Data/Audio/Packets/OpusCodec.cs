using System.Buffers.Binary;
using System.Numerics.Tensors;
using AsrEngine.Data.Files;
using Concentus.Structs;
using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Packets;

/// <summary>Opus, decoded by Concentus as its header (RFC 7845, section 5.1) directs.</summary>
internal sealed class OpusCodec : PacketCodec
{
    private const int Surround = 1, AmbisonicMatrix = 3;

    private readonly OpusMSDecoder _decoder;
    private readonly float _gain;
    private readonly float[] _samples;

    public OpusCodec(ByteReader input, ReadOnlySpan<byte> header)
    {
        Require(header.Length >= 19 && header.StartsWith("OpusHead"u8) && header[8] < 16 && header[9] > 0);
        Channels = header[9];
        Delay = BinaryPrimitives.ReadUInt16LittleEndian(header[10..]);

        // The gain is in 256ths of a decibel.
        _gain = MathF.Pow(10, BinaryPrimitives.ReadInt16LittleEndian(header[16..]) / (20f * 256));
        _samples = new float[LongestPacket * Channels];

        int family = header[18];
        if (family == AmbisonicMatrix)
        {
            throw ForeignAudio.Refusal(input.Path, "Ambisonic Opus");
        }

        // The number of streams, how many of them are stereo, and the decoded channel that each output takes.
        Require(family == 0 ? Channels <= 2 : header.Length >= 21 + Channels);
        byte[] table = family == 0 ? [1, (byte)(Channels - 1), 0, 1] : header[19..].ToArray();
        byte[] mapping = family == Surround ? [.. SurroundOrder(Channels).Select(c => table[2 + c])] : table[2..(2 + Channels)];

        // The factory that replaces this constructor would load a native libopus wherever it finds one.
#pragma warning disable CS0618
        _decoder = Guarded(() => new OpusMSDecoder(Rate, Channels, table[0], table[1], mapping));
#pragma warning restore CS0618
    }

    public override string Name => "Opus";

    public override int Rate => 48_000;

    public override int Channels { get; }

    public override int Delay { get; }

    public override int LongestPacket => 5760;

    public override long CountFrames(IEnumerable<byte[]> packets) => packets.Sum(packet =>
    {
        long frames = packet.Length == 0 ? 0 : Guarded(() => OpusPacketInfo.GetNumSamples(packet, Rate));
        Require(frames >= 0);
        return frames;
    });

    public override Memory<float> Decode(byte[] packet)
    {
        int frames = packet.Length == 0 ? 0 : Guarded(() => _decoder.DecodeMultistream(packet, _samples, LongestPacket, false));
        Memory<float> block = _samples.AsMemory(0, frames * Channels);
        TensorPrimitives.Multiply(block.Span, _gain, block.Span);
        return block;
    }

    /// <summary>Calls the library, which on damaged data may throw anything, down to a bad array index.</summary>
    private static T Guarded<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw new InvalidDataException(failure.Message, failure);
        }
    }
}
