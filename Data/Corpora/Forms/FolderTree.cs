using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>
/// Every recording under a folder, with the words that a file beside it gives, or else those that its <see cref="Layout"/> does.
/// </summary>
internal sealed class FolderTree
{
    // Speech Commands keeps minutes of noise in a folder beside its words.
    private const string NoiseFolder = "_background_noise_";

    private readonly string _folder;
    private readonly string[] _files;
    private readonly ILogger _logger;

    private FolderTree(string folder, ILogger logger) =>
        (_folder, _files, _logger) = (folder, FolderScan.Files(folder, logger), logger);

    public static IEnumerable<Entry> Read(string folder, CorpusOptions options)
    {
        FolderTree tree = new(folder, options.Logger);
        string[] recordings = FolderScan.Recordings(folder, tree._files, options);
        (Layout? layout, string[] marks) = tree.FindLayout();
        bool byFolder = options.Labels == LabelSource.Folders;
        if (byFolder || layout?.Files == LayoutFiles.Recordings)
        {
            recordings = tree.WithoutNoise(recordings);
        }

        List<Entry> entries =
        [
            .. UtteranceIds.ByFile(recordings)
                .Select(file => new Entry(file.Value, file.Key) { Speaker = layout?.SpeakerOf(Name(file.Key)) }),
        ];
        if (options.Text is not null || byFolder)
        {
            return options.Text is not null ? entries : entries.Select(entry => entry with { Words = FolderWords(entry.Path) });
        }

        entries = tree.WithLabelFiles(entries);
        try
        {
            return layout is null || entries.TrueForAll(entry => entry.Words is not null)
                ? entries : tree.By(layout, marks, entries);
        }
        catch (InputException fault)
        {
            // Decoding needs no transcripts, and training will say that there are none.
            options.Logger.LogWarning("{Fault} The folder is read without it.", fault.Message);
            return entries;
        }
    }

    private static string Name(string path) => UtteranceIds.FromPath(Path.GetFileName(path));

    private static string FolderName(string path) => Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path)))!;

    private static string[]? FolderWords(string path) => FolderName(path) switch
    {
        "_silence_" => [],
        "_unknown_" => null,
        var name => TextFile.Words(TextFile.Composed(name)),
    };

    private static bool IsManifest(string path) => FileProbe.Test(path, input =>
        Manifest.StartsLike(path, TextFile.Start(input).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)));

    private (Layout?, string[]) FindLayout()
    {
        string[] relative = Array.ConvertAll(_files, path => path[_folder.Length..].Replace('\\', '/').TrimStart('/'));
        return Layout.Known
            .Select(layout => (layout, Marks: _files.Where((path, i) =>
                layout.IsMarkedBy(relative[i]) && (layout.Files != LayoutFiles.Manifests || IsManifest(path))).ToArray()))
            .FirstOrDefault(found => found.Marks.Length > 0, (null!, []));
    }

    private string[] WithoutNoise(string[] recordings)
    {
        string[] speech = Array.FindAll(recordings, path => FolderName(path) != NoiseFolder);
        if (speech.Length > 0 && speech.Length < recordings.Length)
        {
            _logger.LogInformation("{Folder}: leaving out {Noise}, which holds no speech.", _folder, NoiseFolder);
        }

        return speech.Length > 0 ? speech : recordings;
    }

    private List<Entry> WithLabelFiles(List<Entry> entries)
    {
        ILookup<string, string> labels = LabelFile.Extensions
            .SelectMany(extension => _files.Where(path => FileProbe.Extension(path) == extension))
            .ToLookup(FolderScan.Stem, StringComparer.OrdinalIgnoreCase);
        return entries.ConvertAll(entry => entry with
        {
            Words = labels[FolderScan.Stem(entry.Path)].Concat(labels[TextFile.Composed(entry.Path)])
                .Select(path => LabelFile.Read(path, _logger)).FirstOrDefault(),
        });
    }

    private List<Entry> By(Layout layout, string[] marks, List<Entry> entries)
    {
        _logger.LogDebug("Reading {Folder} as {Layout}.", _folder, layout.Name);
        if (layout.Files == LayoutFiles.Manifests)
        {
            return entries.Exists(entry => entry.Words is not null) ? entries : WithManifests(marks, entries);
        }

        IEnumerable<(string Name, IReadOnlyList<string>? Words)> Read(string file) => layout.Files switch
        {
            LayoutFiles.Lists => [.. TranscriptFile.Read(file).Transcripts.Select(said => (said.Id, said.Words))],
            LayoutFiles.Labels => [(Name(file).Split('.')[0], LabelFile.Read(file, _logger))],
            _ => [(Name(file), FolderWords(file))],
        };
        var found = marks.SelectMany(Read, (file, said) => (File: file, said.Name, said.Words)).ToLookup(said => said.Name);

        // Corpora side by side may use the same names, so the nearest file is taken.
        return entries.ConvertAll(entry => entry with
        {
            Words = entry.Words ?? found[layout.TranscriptName(Name(entry.Path))]
                .OrderByDescending(said => said.File.AsSpan().CommonPrefixLength(entry.Path)).FirstOrDefault().Words,
        });
    }

    /// <summary>The rows take the place of the recordings that they name. The other recordings stay, with no words.</summary>
    private List<Entry> WithManifests(string[] manifests, List<Entry> entries)
    {
        if (manifests.DistinctBy(Path.GetDirectoryName).Count() < manifests.Length)
        {
            _logger.LogWarning(
                "There are several manifests: {Files}. For its transcripts, give one of them.", Listing.Some(manifests));
            return entries;
        }

        Dictionary<string, string> ids = entries.ToDictionary(entry => Path.GetFullPath(entry.Path), entry => entry.Id);
        var rows = manifests.SelectMany(path => Manifest.Recognise(path)?.Rows(_logger) ?? [])
            .Where(row => row.Entry.Words is not null).ToLookup(row => ids.ContainsKey(Path.GetFullPath(row.Entry.Path)));
        if (rows[false].Select(row => row.Entry.Path).Distinct().ToList() is { Count: > 0 } absent)
        {
            _logger.LogWarning(
                "{Manifest} names recordings that are not in its folder: {Files}.", manifests[0], Listing.Some(absent));
        }

        _logger.LogInformation("The transcripts are those of {Manifests}.", Listing.Some(manifests));
        Dictionary<string, string> named = rows[true].Select(row => row.Entry.Path).Distinct()
            .ToDictionary(path => path, path => ids[Path.GetFullPath(path)]);
        return [.. Manifest.WithIds(rows[true], named), .. entries.ExceptBy(named.Values, entry => entry.Id)];
    }
}
