using AsrEngine.Data.Audio;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Finds out how a corpus's files are to be read, by looking into one of each extension.</summary>
internal static class FileProbe
{
    private static readonly HashSet<string> AudioExtensions =
    [
        ".wav", ".wave", ".flac", ".mp3", ".ogg", ".oga", ".sph", ".nist", ".wv1", ".wv2", ".raw", ".pcm",
        ".m4a", ".mp4", ".aac", ".opus", ".webm", ".amr", ".3gp", ".wma", ".aif", ".aiff", ".caf", ".au", ".shn",
    ];

    private static readonly HashSet<string> FeatureExtensions = [".mfc", ".mfcc", ".fea", ".plp", ".fbank", ".npy"];

    public static bool HasAudioExtension(string path) => AudioExtensions.Contains(Extension(path));

    public static bool HasFeatureExtension(string path) => FeatureExtensions.Contains(Extension(path));

    public static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <summary>
    /// Gives every entry a source. Of the files in a format that is not read, one stands for all: it fails with the command
    /// that converts them, and the rest are left out. If no others remain, that is the error.
    /// </summary>
    public static List<Entry> AddSources(IEnumerable<Entry> entries, CorpusOptions options)
    {
        List<Entry> result = [];
        InputException? refusal = null;
        int readable = 0;
        foreach (var group in entries.GroupBy(entry => entry is { Source: null, Bytes: null } ? Extension(entry.Path) : null))
        {
            string first = group.First().Path;
            bool areFeatures = group.Key is not null && HoldsFeatures(first, options);
            string? foreign = group.Key is null || areFeatures ? null : ForeignFormat(first, options);
            ILookup<bool, Entry> isRefused =
                group.ToLookup(entry => foreign is not null && ForeignFormat(entry.Path, options) is not null);
            result.AddRange(isRefused[false]
                .Select(entry => entry with { Source = entry.Source ?? SourceOf(entry, areFeatures, options) }));
            readable += isRefused[false].Count();
            if (foreign is not null)
            {
                string[] files = [.. isRefused[true].Select(entry => entry.Path).Distinct()];
                InputException failure = refusal = files.Length == 1
                    ? ForeignAudio.Refusal(first, foreign)
                    : ForeignAudio.Refusal(UtteranceIds.CommonFolder(files), foreign, files);
                result.Add(group.First() with { Source = new AudioSource(failure.Path, () => throw failure) });
            }
        }

        return readable == 0 && refusal is not null ? throw refusal : result;
    }

    /// <summary>The name of a file's audio format, if that is one of those not read.</summary>
    public static string? ForeignFormat(string path, CorpusOptions options)
    {
        try
        {
            AudioFile.Open(path, options with { Logger = NullLogger.Instance }).Dispose();
            return null;
        }
        catch (InputException failure)
        {
            return ForeignAudio.FormatOf(failure);
        }
    }

    /// <summary>Asks a question of a file's content. One that cannot be opened is reported when it is read, not here.</summary>
    public static bool Test(string path, Func<ByteReader, bool> question)
    {
        try
        {
            using ByteReader input = new(path, InputFile.OpenToLook(path));
            return question(input);
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static bool HoldsFeatures(string path, CorpusOptions options) => HasFeatureExtension(path)
        ? !Test(path, AudioFile.Recognises)
        : options.Raw is null && Test(path, FeatureFile.Recognises);

    private static UtteranceSource SourceOf(Entry entry, bool areFeatures, CorpusOptions options)
    {
        (string path, Func<ByteReader>? bytes) = (entry.Path, entry.Bytes);
        AudioOptions reading = options with { Channel = entry.Channel ?? options.Channel, IsInArchive = entry.IsInArchive };
        return areFeatures ? new FeatureSource(path, () => FeatureFile.Read(path))
            : bytes is null ? new AudioSource(path, () => AudioFile.Open(path, reading))
            : new AudioSource(path, () => AudioFile.Open(bytes(), reading));
    }
}
