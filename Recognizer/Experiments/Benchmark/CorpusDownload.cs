using System.Net;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>
/// Fetches, unpacks and checks a corpus. Its folder appears whole or not at all. What has arrived of an archive is kept beside
/// the folder, and the next attempt asks only for the rest.
/// </summary>
/// <param name="source">What to fetch.</param>
/// <param name="folder">Where it goes.</param>
/// <param name="patience">The longest wait for the next bytes.</param>
/// <param name="progress">Counts megabytes.</param>
/// <param name="cancel">Stops the download.</param>
internal sealed class CorpusDownload(
    CorpusSource source, string folder, TimeSpan patience, IProgress<WorkProgress>? progress, CancellationToken cancel)
{
    private const int Megabyte = 1_000_000;

    private readonly string _archive = $"{folder}.part", _work = $"{folder}.tmp";

    /// <exception cref="IOException">It failed, and the message says how.</exception>
    public void Fetch()
    {
        using IDisposable turn = FileLock.Take(folder, cancel);
        try
        {
            // Another run may have finished the same download meanwhile.
            while (!source.IsIn(folder))
            {
                bool resumes = File.Exists(_archive);
                Receive().GetAwaiter().GetResult();
                string? fault = Install();
                File.Delete(_archive);

                // The two parts may have been of different archives, so a fresh start can still succeed.
                if (fault is not null && !resumes)
                {
                    throw new IOException(fault);
                }
            }
        }
        catch (OperationCanceledException failure) when (!cancel.IsCancellationRequested)
        {
            throw Interrupted("the server stopped answering", failure);
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException)
        {
            throw Interrupted(failure.Message.TrimEnd('.'), failure);
        }
        finally
        {
            RemoveWork();
        }
    }

    private IOException Interrupted(string reason, Exception cause) =>
        new(File.Exists(_archive) ? $"{reason}. Run the command again to resume" : reason, cause);

    private async Task Receive()
    {
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = !source.Archive.IsLoopback });
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        stall.CancelAfter(patience);
        long had = File.Exists(_archive) ? new FileInfo(_archive).Length : 0;
        client.DefaultRequestHeaders.Range = had > 0 ? new(had, null) : null;
        using HttpResponseMessage response =
            await client.GetAsync(source.Archive, HttpCompletionOption.ResponseHeadersRead, stall.Token).ConfigureAwait(false);
        if (had > 0 && response.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable)
        {
            return;
        }

        // A server that knows no ranges sends the whole.
        bool continues = response.EnsureSuccessStatusCode().StatusCode == HttpStatusCode.PartialContent;
        await using FileStream file = new(_archive, continues ? FileMode.Append : FileMode.Create);
        await using Stream body = await response.Content.ReadAsStreamAsync(stall.Token).ConfigureAwait(false);
        long? total = file.Position + response.Content.Headers.ContentLength;
        byte[] block = new byte[1 << 16];
        for (int count; (count = await body.ReadAsync(block, stall.Token).ConfigureAwait(false)) > 0;)
        {
            await file.WriteAsync(block.AsMemory(0, count), cancel).ConfigureAwait(false);
            stall.CancelAfter(patience);
            progress?.Report(new(
                $"MB of {source.Name}", (int)(file.Position / Megabyte), (int)((total ?? file.Position) / Megabyte) + 1));
        }

        progress?.Report(new("", 0, 0));
    }

    /// <summary>Returns what is wrong with the archive, or null once the corpus is in place.</summary>
    private string? Install()
    {
        RemoveWork();
        string unpacked = Directory.CreateDirectory(Path.Combine(_work, "new")).FullName;
        try
        {
            CorpusArchive.Unpack(source, _archive, unpacked, cancel);
        }
        catch (Exception failure) when (failure is InvalidDataException or FormatException or EndOfStreamException)
        {
            return failure.Message.TrimEnd('.');
        }

        if (!source.IsIn(unpacked)
            || (Fingerprint.OfFile(_archive) != source.ArchiveSha256 && source.Digest(unpacked) != source.Sha256))
        {
            return "the files that arrived do not have the expected SHA-256";
        }

        if (Directory.Exists(folder))
        {
            Directory.Move(folder, Path.Combine(_work, "incomplete"));
        }

        Directory.Move(unpacked, folder);
        return null;
    }

    private void RemoveWork()
    {
        if (Directory.Exists(_work))
        {
            Directory.Delete(_work, recursive: true);
        }
    }
}
