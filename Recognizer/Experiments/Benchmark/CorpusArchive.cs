using System.Formats.Tar;
using System.IO.Compression;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>Takes the files that a corpus uses out of its archive. None can land outside the folder.</summary>
internal static class CorpusArchive
{
    public static void Unpack(CorpusSource source, string archive, string folder, CancellationToken cancel)
    {
        bool isZip = source.Archive.AbsolutePath.EndsWith(".zip", StringComparison.Ordinal);
        foreach (var (name, extract) in isZip ? ZipEntries(archive) : TarEntries(archive))
        {
            cancel.ThrowIfCancellationRequested();
            string[] withAndWithoutTop = [name, name[(name.IndexOf('/') + 1)..]];
            if (withAndWithoutTop.Where(path => path.StartsWith(source.Inside, StringComparison.Ordinal))
                .Select(path => path[source.Inside.Length..].Replace('\\', '/'))
                .FirstOrDefault(path => source.Uses(path) && !path.Contains(':')) is { } wanted)
            {
                string path = Path.Join(folder, wanted);
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                extract(path);
            }
        }
    }

    private static IEnumerable<(string Name, Action<string> Extract)> ZipEntries(string archive)
    {
        using ZipArchive zip = ZipFile.OpenRead(archive);
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            yield return (entry.FullName, path => entry.ExtractToFile(path, overwrite: true));
        }
    }

    private static IEnumerable<(string Name, Action<string> Extract)> TarEntries(string archive)
    {
        using TarReader reader = new(new GZipStream(File.OpenRead(archive), CompressionMode.Decompress));
        while (reader.GetNextEntry() is { } entry)
        {
            if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile)
            {
                yield return (entry.Name, path => entry.ExtractToFile(path, overwrite: true));
            }
        }
    }
}
