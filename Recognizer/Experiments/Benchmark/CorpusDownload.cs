using System.Formats.Tar;
using System.IO.Compression;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>Fetches, unpacks and checks a corpus. Its folder appears whole or not at all.</summary>
internal static class CorpusDownload
{
    /// <param name="source">What to fetch.</param>
    /// <param name="folder">Where it goes.</param>
    /// <param name="patience">The longest wait for the next bytes.</param>
    /// <param name="cancel">Stops the download.</param>
    /// <exception cref="IOException">It failed, and the message says how.</exception>
    public static void Fetch(CorpusSource source, string folder, TimeSpan patience, CancellationToken cancel)
    {
        string work = $"{folder}.{Guid.NewGuid():N}.tmp", unpacked = Path.Combine(work, source.Name);
        Directory.CreateDirectory(unpacked);
        try
        {
            using (FileStream archive = File.Create(Path.Combine(work, "archive.tar.gz")))
            {
                Receive(source.Archive, archive, patience, cancel).GetAwaiter().GetResult();
                archive.Position = 0;
                Unpack(source, archive, unpacked);
            }

            if (!source.IsIn(unpacked) || source.Digest(unpacked) != source.Sha256)
            {
                throw new IOException("the files that arrived do not have the expected SHA-256");
            }

            // Another run may have finished the same download meanwhile.
            if (!source.IsIn(folder))
            {
                if (Directory.Exists(folder))
                {
                    Directory.Move(folder, Path.Combine(work, "incomplete"));
                }

                Directory.Move(unpacked, folder);
            }
        }
        catch (OperationCanceledException failure) when (!cancel.IsCancellationRequested)
        {
            throw new IOException("the server stopped answering", failure);
        }
        catch (Exception failure) when (failure is HttpRequestException or InvalidDataException or FormatException)
        {
            throw new IOException(failure.Message.TrimEnd('.'), failure);
        }
        finally
        {
            Directory.Delete(work, recursive: true);
        }
    }

    private static async Task Receive(Uri address, Stream file, TimeSpan patience, CancellationToken cancel)
    {
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = !address.IsLoopback });
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        stall.CancelAfter(patience);
        await using Stream body = await client.GetStreamAsync(address, stall.Token).ConfigureAwait(false);
        byte[] block = new byte[1 << 16];
        for (int count; (count = await body.ReadAsync(block, stall.Token).ConfigureAwait(false)) > 0;)
        {
            await file.WriteAsync(block.AsMemory(0, count), cancel).ConfigureAwait(false);
            stall.CancelAfter(patience);
        }
    }

    private static void Unpack(CorpusSource source, Stream archive, string folder)
    {
        using TarReader reader = new(new GZipStream(archive, CompressionMode.Decompress, leaveOpen: true));
        while (reader.GetNextEntry() is { } entry)
        {
            string name = entry.Name[(entry.Name.IndexOf('/') + 1)..];
            if (entry.EntryType is not (TarEntryType.RegularFile or TarEntryType.V7RegularFile)
                || !name.StartsWith(source.Inside, StringComparison.Ordinal))
            {
                continue;
            }

            string[] steps = name[source.Inside.Length..].Split('/', '\\');
            if (source.Uses(string.Join('/', steps)) && !steps.Any(step => step == ".." || step.Contains(':')))
            {
                string path = Path.Join([folder, .. steps]);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                entry.ExtractToFile(path, overwrite: true);
            }
        }
    }
}
