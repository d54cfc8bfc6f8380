using System.Security.Cryptography;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Caching;

/// <summary>
/// Finished work, one file for each fingerprint. An entry appears whole or not at all, and ends in a checksum.
/// Any number of processes may share the folder: while one makes an entry, the others wait for it.
/// </summary>
internal sealed class WorkCache(string folder, ILogger log, CancellationToken cancel)
{
    private const int ChecksumBytes = SHA256.HashSizeInBytes, NameLength = 32;

    /// <summary>Reads an entry, having written it first if it is missing or damaged.</summary>
    public T Get<T>(string kind, string key, Action<BinaryWriter> write, Func<BinaryReader, T> read)
    {
        string path = Path.Combine(folder, kind, key[..NameLength]);
        using BinaryReader entry = new(new MemoryStream(Read(path, key) ?? Make(path, key, write)));
        return read(entry);
    }

    // The key is part of the checksum, so an entry under the wrong name counts as damaged.
    private static byte[] Checksum(string key, ReadOnlySpan<byte> content) =>
        Convert.FromHexString(Fingerprint.Of(key, Fingerprint.OfBytes(content)));

    private static byte[]? Read(string path, string key)
    {
        try
        {
            byte[] bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
            return bytes.Length >= ChecksumBytes && bytes.AsSpan(^ChecksumBytes).SequenceEqual(Checksum(key, bytes.AsSpan(..^ChecksumBytes)))
                ? bytes[..^ChecksumBytes]
                : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private byte[] Make(string path, string key, Action<BinaryWriter> write)
    {
        using IDisposable turn = CacheFailure.Guard(() => FileLock.Take(path, cancel));
        if (Read(path, key) is { } madeMeanwhile)
        {
            return madeMeanwhile;
        }

        if (File.Exists(path))
        {
            log.LogWarning("{Path} is damaged, and is made again.", path);
        }

        MemoryStream memory = new();
        using (BinaryWriter entry = new(memory))
        {
            write(entry);
        }

        byte[] content = memory.ToArray();
        return CacheFailure.Guard(() =>
        {
            AtomicFile.RemoveLeftovers(path);
            AtomicFile.Write(path, stream => stream.Write([.. content, .. Checksum(key, content)]));
            return content;
        });
    }
}
