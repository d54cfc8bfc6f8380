using System.Security.Cryptography;
using AsrEngine.Data.Files;

namespace AsrEngine.Experiments.Cluster;

/// <summary>A file that begins with its checksum, so that one which a failing node spoiled is never believed.</summary>
internal static class SealedFile
{
    public static void Write(string path, Action<BinaryWriter> write)
    {
        using MemoryStream content = new();
        using BinaryWriter writer = new(content);
        write(writer);
        AtomicFile.Write(path, file =>
        {
            file.Write(SHA256.HashData(content.GetBuffer().AsSpan(0, (int)content.Length)));
            content.WriteTo(file);
        });
    }

    /// <summary>The content, or null if the file is missing or damaged.</summary>
    public static BinaryReader? Open(string path)
    {
        const int Seal = SHA256.HashSizeInBytes;
        byte[] bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
        return bytes.Length >= Seal && bytes.AsSpan(0, Seal).SequenceEqual(SHA256.HashData(bytes.AsSpan(Seal)))
            ? new(new MemoryStream(bytes, Seal, bytes.Length - Seal))
            : null;
    }
}
