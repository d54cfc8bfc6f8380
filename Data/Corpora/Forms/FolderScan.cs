using AsrEngine.Data.Audio;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Finds the files under a folder, and the recordings among them.</summary>
internal static class FolderScan
{
    /// <summary>Leaves out hidden files, such as macOS's "._name.wav". Follows links to folders, but each only once.</summary>
    public static string[] Files(string folder, ILogger logger)
    {
        static string Real(string path) => Path.TrimEndingDirectorySeparator(RealPath.Of(path)) + Path.DirectorySeparatorChar;
        string root = Real(folder);
        HashSet<string> linked = [];
        bool IsNew(string target) => !target.StartsWith(root, StringComparison.Ordinal)
            && !root.StartsWith(target, StringComparison.Ordinal) && linked.Add(target);

        List<string> files = [];
        for (Queue<string> ahead = new([folder]); ahead.TryDequeue(out string? next);)
        {
            try
            {
                foreach (FileSystemInfo entry in new DirectoryInfo(next).GetFileSystemInfos()
                    .Where(entry => entry.Name is not (['.', ..] or "__MACOSX"))
                    .OrderBy(entry => entry.Name, StringComparer.Ordinal))
                {
                    string path = Path.Join(next, entry.Name);
                    if (entry is FileInfo)
                    {
                        files.Add(path);
                    }
                    else if (entry.LinkTarget is null || IsNew(Real(path)))
                    {
                        ahead.Enqueue(path);
                    }
                }
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException && next != folder)
            {
                logger.LogWarning("{Folder}: this folder cannot be read, so its files are left out.", next);
            }
        }

        return [.. files.Order(StringComparer.Ordinal)];
    }

    /// <summary>The audio files, or if there are none, the feature files.</summary>
    public static string[] Recordings(string folder, string[] all, CorpusOptions options)
    {
        string[] files = [.. all.GroupBy(FileProbe.Extension).SelectMany(kind => Audio(kind, options))];
        if (files.Length == 0)
        {
            files = [.. all.Where(path => FileProbe.HasFeatureExtension(path) || FileProbe.Test(path, FeatureFile.Recognises))];
        }

        // A recording that is there in two formats, as after converting it, is read once.
        string[] kept = [.. files.GroupBy(Stem).SelectMany(twins => WithoutCopies([.. twins], options))];
        if (kept.Length < files.Length)
        {
            options.Logger.LogWarning(
                "Leaving out {Files}: each has the name of a recording in another format. If it is no copy, rename it.",
                Listing.Some([.. files.Except(kept)]));
        }

        return kept.Length > 0 ? kept : throw new InputException(
            folder, "the folder has no wav.scp and no audio files. "
                + $"If its files are raw samples, add their layout, as in {options.Spelling.Raw}.");
    }

    /// <summary>A file, or the recordings in a folder, or what a pattern matches.</summary>
    public static IEnumerable<string> Expand(string path, ILogger logger) => Wildcards.Expand(path).SelectMany(found =>
        Directory.Exists(found) ? Recordings(found, Files(found, logger), new() { Logger = logger }) : [found]);

    public static string Stem(string path) => TextFile.Composed(Path.ChangeExtension(path, null));

    private static string[] WithoutCopies(string[] twins, CorpusOptions options)
    {
        (bool IsForeign, bool MayBeLossy) Faults(string path) =>
            (FileProbe.ForeignFormat(path, options) is not null, FileProbe.Extension(path) is not (".wav" or ".flac"));
        return twins.Length > 1 && twins.All(FileProbe.HasAudioExtension) ? [twins.MinBy(Faults)!] : twins;
    }

    /// <summary>Of the files with one extension, those that are audio. An unknown extension is judged file by file.</summary>
    private static IEnumerable<string> Audio(IGrouping<string, string> kind, CorpusOptions options)
    {
        bool IsAudio(ByteReader input) => AudioFile.Recognises(input) || (options.Raw is not null && IsRaw(input));
        bool isText = kind.Key is ".txt" or ".lab" or ".textgrid" or ".mlf" or ".scp" or ".csv" or ".tsv" or ".md";
        return FileProbe.HasAudioExtension(kind.Key) ? kind
            : isText || FileProbe.HasFeatureExtension(kind.Key) ? []
            : kind.Where(path => FileProbe.Test(path, IsAudio));
    }

    private static bool IsRaw(ByteReader input) => !TextFile.Recognises(input.Peek(1024)) && !FeatureFile.Recognises(input);
}
