namespace AsrEngine.Data.Audio.Packets;

/// <summary>A codec that takes the packets of a container, Ogg or WebM, in order.</summary>
/// <remarks>Damage throws <see cref="InvalidDataException"/>.</remarks>
internal abstract class PacketCodec
{
    public abstract string Name { get; }

    public abstract int Rate { get; }

    public abstract int Channels { get; }

    /// <summary>The frames at the start that precede the recording.</summary>
    public virtual int Delay => 0;

    /// <summary>The most frames that one packet can give.</summary>
    public abstract int LongestPacket { get; }

    /// <summary>The frames that these packets will give, if they are decoded next.</summary>
    public abstract long CountFrames(IEnumerable<byte[]> packets);

    /// <summary>Whole frames, channels interleaved, which are valid until the next call.</summary>
    public abstract Memory<float> Decode(byte[] packet);

    /// <summary>For each channel in WAV's order, its place in Xiph's, which puts the centre second and the bass last.</summary>
    protected static int[] SurroundOrder(int channels) => channels switch
    {
        3 => [0, 2, 1],
        5 => [0, 2, 1, 3, 4],
        6 => [0, 2, 1, 5, 3, 4],
        7 => [0, 2, 1, 6, 5, 3, 4],
        8 => [0, 2, 1, 7, 5, 6, 3, 4],
        _ => [.. Enumerable.Range(0, channels)],
    };
}
