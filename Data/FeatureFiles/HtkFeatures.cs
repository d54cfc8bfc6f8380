using System.Buffers.Binary;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>An HTK parameter file.</summary>
/// <param name="Kind">What the frames hold. With _C the file is compressed, and with _K it ends in a checksum.</param>
/// <param name="Period">The step between frames, in units of 100 ns.</param>
/// <param name="Frames">The frames, with their columns in HTK's order.</param>
internal sealed record HtkFeatures(HtkKind Kind, int Period, FrameMatrix Frames)
{
    // A compressed file starts with two rows of floats, which take the room of four rows of shorts.
    private const int ScalingRows = 4;
    private const uint ChecksumModulus = 36_897;

    public static HtkFeatures Read(string path)
    {
        using ByteReader input = new(path);
        HtkHeader header = HtkHeader.Read(input);
        if (header.Kind.Base is "WAVEFORM" or "DISCRETE" or "IREFC" || header.Kind.Has('V'))
        {
            throw input.Error($"it holds {header.Kind}, where continuous features such as MFCC are needed.");
        }

        uint checksum = 0;
        short Short()
        {
            ushort half = input.UInt16();
            checksum = Extend(checksum, half);
            return (short)half;
        }

        float Float()
        {
            int first = (ushort)Short(), second = (ushort)Short();
            return BitConverter.Int32BitsToSingle(input.BigEndian ? first << 16 | second : second << 16 | first);
        }

        FrameMatrix frames;
        if (header.Kind.Has('C'))
        {
            FrameMatrix scaling = StoredFrames.Read(input, 2, header.RowBytes / 2, _ => Float());
            frames = StoredFrames.Read(
                input, header.Rows - ScalingRows, scaling.Width, i => (Short() + scaling[1][i]) / scaling[0][i]);
        }
        else
        {
            frames = StoredFrames.Read(input, header.Rows, header.RowBytes / 4, _ => Float());
        }

        return header.Kind.Has('K') && !input.AtEnd && input.UInt16() != checksum
            ? throw input.Error("the features do not match their checksum. Copy or make the file again.")
            : new(header.Kind, header.Period, frames);
    }

    /// <summary>Writes the file big-endian, as HTK does.</summary>
    public void Write(Stream stream)
    {
        using BinaryWriter writer = new(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        uint checksum = 0;
        void Short(int value)
        {
            writer.Write(BinaryPrimitives.ReverseEndianness((ushort)value));
            checksum = Extend(checksum, (ushort)value);
        }

        void Int(int value)
        {
            Short(value >> 16);
            Short(value);
        }

        bool compress = Kind.Has('C');
        Int(Frames.Count + (compress ? ScalingRows : 0));
        Int(Period);
        Short(Frames.Width * (compress ? 2 : 4));
        Short(Kind.Code);
        checksum = 0;
        FrameMatrix floats = compress ? Scaling() : Frames;
        foreach (float value in floats.Values)
        {
            Int(BitConverter.SingleToInt32Bits(value));
        }

        for (int t = 0; compress && t < Frames.Count; t++)
        {
            for (int i = 0; i < Frames.Width; i++)
            {
                Short((int)Math.Clamp(MathF.Round(Frames[t][i] * floats[0][i] - floats[1][i]), -short.MaxValue, short.MaxValue));
            }
        }

        if (Kind.Has('K'))
        {
            Short((int)checksum);
        }
    }

    private static uint Extend(uint checksum, ushort half) => (checksum << 16 | half) % ChecksumModulus;

    /// <summary>The rows a and b for which a x - b spreads each column over the range of a short.</summary>
    private FrameMatrix Scaling()
    {
        FrameMatrix scaling = new(Frames.Width, 2);
        for (int i = 0; i < Frames.Width; i++)
        {
            float[] column = Frames.Count > 0 ? Frames.Columns(i, 1).Values.ToArray() : [0];
            float low = column.Min(), high = column.Max(), scale = high - low > 1e-6f ? 2 * short.MaxValue / (high - low) : 1;
            (scaling[0][i], scaling[1][i]) = (scale, scale * (low + high) / 2);
        }

        return scaling;
    }
}
