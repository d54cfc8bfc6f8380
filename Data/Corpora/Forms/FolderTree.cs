using System.IO.Enumeration;
using AsrEngine.Data.Audio;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Every recording under a folder, or if there is none, every feature file.</summary>
internal static class FolderTree
{
    public static IEnumerable<Entry> Read(string folder, CorpusOptions options)
    {
        string[] all = [.. Files(folder).Order(StringComparer.Ordinal)];
        ILookup<string, string> byExtension = all.ToLookup(FileProbe.Extension);
        string[] files = [.. byExtension.SelectMany(kind => Recordings(kind, options))];
        if (files.Length == 0)
        {
            files = [.. all.Where(path => FileProbe.HasFeatureExtension(path) || FileProbe.Test(path, FeatureFile.Recognises))];
        }

        // A recording that is there in two formats, as after converting it, is read once.
        files = [.. files.GroupBy(Stem).SelectMany(twins => WithoutCopies([.. twins], options))];
        if (files.Length == 0)
        {
            throw new InputException(
                folder, "the folder has no wav.scp and no audio files. "
                    + "If its files are raw samples, add their layout, as in --raw 8000:s16be.");
        }

        ILookup<string, string> labelFiles =
            byExtension[".txt"].Concat(byExtension[".lab"]).ToLookup(Stem, StringComparer.OrdinalIgnoreCase);
        IReadOnlyList<string>? WordsOf(string path) => options.Text is not null ? null
            : options.Labels == LabelSource.Folders ? FolderWords(path)
            : labelFiles[Stem(path)].Concat(labelFiles[TextFile.Composed(path)]).Select(ReadLabels).FirstOrDefault();
        return UtteranceIds.ByFile(files).Select(file => new Entry(file.Value, file.Key) { Words = WordsOf(file.Key) });
    }

    private static string Stem(string path) => TextFile.Composed(Path.ChangeExtension(path, null));

    private static string[] WithoutCopies(string[] twins, CorpusOptions options)
    {
        (bool IsForeign, bool MayBeLossy) Faults(string path) =>
            (FileProbe.ForeignFormat(path, options) is not null, FileProbe.Extension(path) is not (".wav" or ".flac"));
        return twins.Length > 1 && twins.All(FileProbe.HasAudioExtension) ? [twins.MinBy(Faults)!] : twins;
    }

    /// <summary>Of the files with one extension, those that are audio. An unknown extension is judged file by file.</summary>
    private static IEnumerable<string> Recordings(IGrouping<string, string> kind, CorpusOptions options)
    {
        bool IsAudio(ByteReader input) => AudioFile.Recognises(input) || (options.Raw is not null && IsRaw(input));
        bool isText = kind.Key is ".txt" or ".lab" or ".mlf" or ".scp" or ".csv" or ".tsv" or ".md";
        return FileProbe.HasAudioExtension(kind.Key) ? kind
            : isText || FileProbe.HasFeatureExtension(kind.Key) ? []
            : kind.Where(path => FileProbe.Test(path, IsAudio));
    }

    private static bool IsRaw(ByteReader input) => !TextFile.Recognises(input.Peek(1024)) && !FeatureFile.Recognises(input);

    /// <summary>Leaves out hidden files, such as macOS's "._name.wav". Follows links to folders, but each only once.</summary>
    private static FileSystemEnumerable<string> Files(string folder)
    {
        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)) + Path.DirectorySeparatorChar;
        HashSet<string> linked = [];
        bool IsNew(string target) => !(target + Path.DirectorySeparatorChar).StartsWith(root, StringComparison.Ordinal)
            && !root.StartsWith(target + Path.DirectorySeparatorChar, StringComparison.Ordinal) && linked.Add(target);
        EnumerationOptions everything =
            new() { RecurseSubdirectories = true, AttributesToSkip = 0, MaxRecursionDepth = Limits.Nesting };
        return new(folder, (ref entry) => entry.ToSpecifiedFullPath(), everything)
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && entry.FileName is not ['.', ..],
            ShouldRecursePredicate = (ref entry) => entry.FileName is not (['.', ..] or "__MACOSX")
                && (entry.ToFileSystemInfo().ResolveLinkTarget(returnFinalTarget: true) is not { } target
                    || IsNew(target.FullName)),
        };
    }

    private static string[] FolderWords(string path) =>
        TextFile.Words(TextFile.Composed(Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path)))!));

    /// <summary>Plain words, or lines that start with two times, as HTK and TIMIT write them.</summary>
    private static string[] ReadLabels(string path)
    {
        // Times are in samples or in units of 100 ns, so they are too large to be taken for spoken digits.
        const int EarliestEnd = 1000;
        TextLine[] lines = [.. TextFile.Lines(path)];
        static long? End(TextLine line) =>
            line.Fields() is [string start, string end, _, ..] && TextFile.Count(start) <= TextFile.Count(end)
                ? TextFile.Count(end)
                : null;
        bool areTimed = lines.All(line => End(line) is not null) && lines.Max(End) >= EarliestEnd;
        return areTimed && FileProbe.Extension(path) == ".lab"
            ? MlfFile.Words(lines)
            : [.. lines.SelectMany(line => TranscriptFile.Words(line.Text).Skip(areTimed ? 2 : 0))];
    }
}
