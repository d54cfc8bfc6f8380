using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>Writes WAV files.</summary>
public static class WavFile
{
    /// <summary>Writes one channel of 16-bit samples. Samples beyond -1 to 1 are clipped.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public static void Write(string path, Waveform audio) => AtomicFile.Write(path, stream => Write(stream, audio));

    internal static void Write(Stream stream, Waveform audio) => Write(stream, audio.Rate, audio.Samples.Length, [audio.Samples]);

    /// <summary>Writes so many samples, which come in pieces.</summary>
    internal static void Write(Stream stream, int rate, long samples, IEnumerable<ReadOnlyMemory<float>> pieces)
    {
        uint dataBytes = samples < int.MaxValue - 36
            ? 2 * (uint)samples
            : throw new AsrException("The audio is too long for a WAV file, which holds 4 GB. Cut it up.");
        using BinaryWriter writer = new(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        writer.Write("RIFF"u8);
        writer.Write(36 + dataBytes);
        writer.Write("WAVEfmt "u8);
        writer.Write(16);
        writer.Write((short)WavPart.Integer);
        writer.Write((short)1);
        writer.Write(rate);
        writer.Write(2 * rate);
        writer.Write((short)2);
        writer.Write((short)16);
        writer.Write("data"u8);
        writer.Write(dataBytes);

        Span<byte> block = stackalloc byte[1 << 15];
        foreach (ReadOnlyMemory<float> piece in pieces)
        {
            for (ReadOnlySpan<float> left = piece.Span; !left.IsEmpty;)
            {
                int count = Math.Min(left.Length, block.Length / 2);
                Pcm.Encode16(left[..count], block);
                writer.Write(block[..(2 * count)]);
                left = left[count..];
            }
        }
    }
}
