using System.Numerics;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>Reads a Vorbis packet, low bits first. An encoder may end a packet early, so zeros follow its end.</summary>
internal sealed class VorbisBits(byte[] packet)
{
    private long _position;

    /// <summary>Whether a read has gone beyond the packet.</summary>
    public bool Ended => _position > 8L * packet.Length;

    /// <summary>The bits that it takes to write a number: the specification's ilog.</summary>
    public static int Width(int value) => value <= 0 ? 0 : BitOperations.Log2((uint)value) + 1;

    public int Bit()
    {
        long at = _position++;
        return at >> 3 < packet.Length ? packet[at >> 3] >> (int)(at & 7) & 1 : 0;
    }

    public bool Flag() => Bit() == 1;

    public int Read(int count)
    {
        int value = 0;
        for (int i = 0; i < count; i++)
        {
            value |= Bit() << i;
        }

        return value;
    }

    /// <summary>The item whose number comes next.</summary>
    public T Pick<T>(int count, T[] items) =>
        Read(count) is var index && index < items.Length ? items[index] : throw new InvalidDataException();

    public void End() => _position = 8L * packet.Length + 1;

    /// <summary>So many things, read in turn.</summary>
    public static T[] Many<T>(int count, Func<T> read) => [.. Enumerable.Range(0, count).Select(_ => read())];
}
