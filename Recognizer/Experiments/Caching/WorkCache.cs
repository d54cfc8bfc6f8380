using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Caching;

/// <summary>
/// Finished work, one file for each fingerprint. An entry appears whole or not at all, and ends in a checksum.
/// Any number of processes may share the folder: while one makes an entry, the others wait for it.
/// </summary>
internal sealed class WorkCache(string folder, ILogger log, CancellationToken cancel)
{
    private const int NameLength = 32;

    /// <summary>Reads an entry, having written it first if it is missing or damaged.</summary>
    public T Get<T>(string kind, string key, Action<BinaryWriter> write, Func<BinaryReader, T> read)
    {
        string path = Path.Combine(folder, kind, key[..NameLength]);
        using BinaryReader entry = new(new MemoryStream(SealedFile.Read(path, key) ?? Make(path, key, write)));
        return read(entry);
    }

    private byte[] Make(string path, string key, Action<BinaryWriter> write)
    {
        using IDisposable turn = CacheFailure.Guard(() => FileLock.Take(path, cancel));
        if (SealedFile.Read(path, key) is { } madeMeanwhile)
        {
            return madeMeanwhile;
        }

        if (File.Exists(path))
        {
            log.LogWarning("{Path} is damaged, and is made again.", path);
        }

        byte[] content = SealedFile.Content(write);
        return CacheFailure.Guard(() =>
        {
            AtomicFile.RemoveLeftovers(path);
            SealedFile.Write(path, content, key);
            return content;
        });
    }
}
