using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Experiments.Caching;

/// <summary>SHA-256 digests of content, in hexadecimal. Sizes and dates play no part, so no change goes unseen.</summary>
internal static class Fingerprint
{
    public static string Of(params IEnumerable<string?> parts) =>
        OfBytes(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => part is null ? "\0" : $"{part}\0\0"))));

    public static string OfBytes(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string OfFile(string path)
    {
        using Stream stream = InputFile.Open(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    /// <summary>Of a file, or of the names and contents of a folder's files that fit a pattern. Null for no path.</summary>
    public static string? OfPath(string? path, string pattern = "*") =>
        path is null ? null
        : !Directory.Exists(path) ? OfFile(path)
        : Of(Directory.GetFiles(path, pattern, new EnumerationOptions { RecurseSubdirectories = true })
            .Order(StringComparer.Ordinal)
            .SelectMany(file => new[] { Path.GetRelativePath(path, file), OfFile(file) }));

    public static string OfRoom(Room room) => $"{OfPath(room.Path) ?? room.Name} {room.IsTrimmed}";

    /// <summary>For each id, of the samples or features alone.</summary>
    public static Dictionary<string, string> OfSources(Corpus corpus, int threads) =>
        Workers.Map(corpus, threads, each => (each.Id, OfSource(each.Source))).ToDictionary();

    /// <summary>Of the ids, speakers, words and samples.</summary>
    public static string OfCorpus(Corpus corpus, int threads) => OfCorpus(corpus, OfSources(corpus, threads));

    /// <summary>The same, from the fingerprints of the sources.</summary>
    public static string OfCorpus(Corpus corpus, IReadOnlyDictionary<string, string> sources) =>
        Of(corpus.Select(each => Of([each.Id, each.Speaker, sources[each.Id], .. each.Words ?? []])));

    private static string OfSource(UtteranceSource source)
    {
        using IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        try
        {
            if (source is FeatureSource features)
            {
                var frames = features.Read();
                hash.AppendData(BitConverter.GetBytes(frames.Width));
                hash.AppendData(MemoryMarshal.AsBytes(frames.Values));
            }
            else
            {
                using AudioStream audio = ((AudioSource)source).Open();
                hash.AppendData(BitConverter.GetBytes(audio.Rate));
                Span<float> block = stackalloc float[4096];
                for (int count; (count = audio.Read(block)) > 0;)
                {
                    hash.AppendData(MemoryMarshal.AsBytes(block[..count]));
                }
            }
        }
        catch (AsrException failure)
        {
            // The trainer and the decoder skip such an utterance and say why. Mending it changes the fingerprint.
            return Of(failure.Message);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
