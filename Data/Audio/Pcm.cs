using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Audio;

/// <summary>Converts stored samples to the scale -1 to 1. Integers are divided by 2^(bits - 1).</summary>
internal static class Pcm
{
    private const float FullScale16 = 32768;

    public static int Bytes(this SampleEncoding encoding) => encoding switch
    {
        SampleEncoding.Signed16 => 2,
        SampleEncoding.Signed24 => 3,
        SampleEncoding.Signed32 or SampleEncoding.SinglePrecision => 4,
        SampleEncoding.Signed64 or SampleEncoding.DoublePrecision => 8,
        _ => 1,
    };

    public static SampleEncoding? SignedOfSize(int bytes) => bytes switch
    {
        1 => SampleEncoding.Signed8,
        2 => SampleEncoding.Signed16,
        3 => SampleEncoding.Signed24,
        4 => SampleEncoding.Signed32,
        8 => SampleEncoding.Signed64,
        _ => null,
    };

    public static string Describe(this SampleEncoding encoding) => encoding switch
    {
        SampleEncoding.MuLaw => "mu-law",
        SampleEncoding.ALaw => "A-law",
        SampleEncoding.SinglePrecision or SampleEncoding.DoublePrecision => $"{8 * encoding.Bytes()}-bit float",
        _ => $"{8 * encoding.Bytes()}-bit",
    };

    public static void Decode(ReadOnlySpan<byte> bytes, PcmFormat format, Span<float> samples)
    {
        if (format.Encoding == SampleEncoding.Signed16 && format.BigEndian != BitConverter.IsLittleEndian)
        {
            Decode(MemoryMarshal.Cast<byte, short>(bytes), samples);
            return;
        }

        int size = format.Encoding.Bytes();
        for (int i = 0; i < bytes.Length / size; i++)
        {
            long bits = TopAligned(bytes.Slice(i * size, size), format.BigEndian);
            samples[i] = format.Encoding switch
            {
                SampleEncoding.SinglePrecision => BitConverter.Int32BitsToSingle((int)(bits >> 32)),
                SampleEncoding.DoublePrecision => (float)BitConverter.Int64BitsToDouble(bits),
                SampleEncoding.MuLaw => ExpandMuLaw(bytes[i]) / FullScale16,
                SampleEncoding.ALaw => ExpandALaw(bytes[i]) / FullScale16,
                SampleEncoding.Unsigned8 => (bytes[i] - 128) / 128f,
                _ => bits / -(float)long.MinValue,
            };
        }
    }

    public static void Decode(ReadOnlySpan<short> values, Span<float> samples)
    {
        int i = 0;
        for (; i + Vector<short>.Count <= values.Length; i += Vector<short>.Count)
        {
            Vector.Widen(new Vector<short>(values[i..]), out Vector<int> low, out Vector<int> high);
            (Vector.ConvertToSingle(low) * (1 / FullScale16)).CopyTo(samples[i..]);
            (Vector.ConvertToSingle(high) * (1 / FullScale16)).CopyTo(samples[(i + Vector<int>.Count)..]);
        }

        for (; i < values.Length; i++)
        {
            samples[i] = values[i] / FullScale16;
        }
    }

    /// <summary>Rounds to little-endian 16-bit integers, clipping what lies beyond full scale.</summary>
    public static void Encode16(ReadOnlySpan<float> samples, Span<byte> bytes)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            int value = Math.Clamp((int)MathF.Round(samples[i] * FullScale16), short.MinValue, short.MaxValue);
            BinaryPrimitives.WriteInt16LittleEndian(bytes[(2 * i)..], (short)value);
        }
    }

    /// <summary>A sample's bytes in the top of a long, so that integers of every size share one scale.</summary>
    private static long TopAligned(ReadOnlySpan<byte> sample, bool bigEndian)
    {
        long bits = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            bits = bits >>> 8 | (long)sample[bigEndian ? sample.Length - 1 - i : i] << 56;
        }

        return bits;
    }

    // A G.711 code is a small floating-point number: a sign, three bits of exponent and four of mantissa.
    private static int ExpandMuLaw(byte stored)
    {
        int code = ~stored, exponent = code >> 4 & 7, mantissa = code & 15;
        int magnitude = ((8 * mantissa + 132) << exponent) - 132;
        return (code & 128) == 0 ? magnitude : -magnitude;
    }

    private static int ExpandALaw(byte stored)
    {
        int code = stored ^ 0x55, exponent = code >> 4 & 7, mantissa = code & 15;
        int magnitude = exponent == 0 ? 16 * mantissa + 8 : (16 * mantissa + 264) << (exponent - 1);
        return (code & 128) == 0 ? -magnitude : magnitude;
    }
}
