using System.Buffers.Binary;
using System.IO.Compression;

namespace AsrEngine.Data.Models.Storage;

/// <summary>Bytes compressed by Brotli, after their length.</summary>
internal static class Packing
{
    private const int Quality = 10, WindowBits = 22;

    public static byte[] Pack(ReadOnlySpan<byte> bytes)
    {
        byte[] packed = new byte[sizeof(int) + BrotliEncoder.GetMaxCompressedLength(bytes.Length)];
        BinaryPrimitives.WriteInt32LittleEndian(packed, bytes.Length);
        BrotliEncoder.TryCompress(bytes, packed.AsSpan(sizeof(int)), out int written, Quality, WindowBits);
        return packed[..(sizeof(int) + written)];
    }

    /// <summary>The section counts as damaged unless the bytes unpack to their stated length, of at most the limit.</summary>
    public static byte[] Unpack(ReadOnlySpan<byte> packed, int limit, SectionReader section)
    {
        section.Require(BinaryPrimitives.TryReadInt32LittleEndian(packed, out int length) && length >= 0 && length <= limit);
        byte[] bytes = new byte[length];
        section.Require(BrotliDecoder.TryDecompress(packed[sizeof(int)..], bytes, out int written) && written == length);
        return bytes;
    }
}
