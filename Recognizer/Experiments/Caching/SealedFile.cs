using System.Security.Cryptography;
using AsrEngine.Data.Files;

namespace AsrEngine.Experiments.Caching;

/// <summary>A file that appears whole or not at all and ends in a checksum, so that a damaged one is never believed.</summary>
internal static class SealedFile
{
    private const int ChecksumBytes = SHA256.HashSizeInBytes;

    public static byte[] Content(Action<BinaryWriter> write)
    {
        MemoryStream memory = new();
        using (BinaryWriter writer = new(memory))
        {
            write(writer);
        }

        return memory.ToArray();
    }

    public static void Write(string path, byte[] content, string key = "") =>
        AtomicFile.Write(path, stream =>
        {
            stream.Write(content);
            stream.Write(Checksum(key, content));
        });

    /// <summary>The content, or null if the file is missing, damaged or was written under another key.</summary>
    public static byte[]? Read(string path, string key = "")
    {
        try
        {
            byte[] bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
            bool isSound = bytes.Length >= ChecksumBytes
                && bytes.AsSpan(^ChecksumBytes).SequenceEqual(Checksum(key, bytes.AsSpan(..^ChecksumBytes)));
            return isSound ? bytes[..^ChecksumBytes] : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static BinaryReader? Open(string path) => Read(path) is { } content ? new(new MemoryStream(content)) : null;

    private static byte[] Checksum(string key, ReadOnlySpan<byte> content) =>
        Convert.FromHexString(Fingerprint.Of(key, Fingerprint.OfBytes(content)));
}
