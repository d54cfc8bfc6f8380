using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Lists with a file on each line: HTK's scripts and Sphinx's fileids.</summary>
internal static class FileList
{
    private static readonly string[] SphinxExtensions = [".wav", ".sph", ".flac", ".raw", ".mp3", ".ogg", ".nist"];

    /// <summary>Each line is a path, or "name=path[first,last]" for some frames of a feature file under another name.</summary>
    public static IEnumerable<Entry> ReadScript(string script)
    {
        List<TextLine> lines = [.. TextFile.Lines(script)];
        PathResolver resolver = PathResolver.Beside(
            script, lines.SelectMany(line => (string[])[line.Text, line.Fields()[0], line.Text.Split('=')[^1].Split('[')[0]]));
        List<(TextLine Line, Entry Entry)> rows = [.. lines.Select(line => (line, ScriptEntry(line, resolver)))];
        Dictionary<string, string> ids =
            UtteranceIds.ByFile(rows.Where(row => row.Entry.Id.Length == 0).Select(row => row.Entry.Path));
        IdRegister register = new();
        return rows.Select(
            row => row.Entry with { Id = register.Add(row.Entry.Id.Length > 0 ? row.Entry.Id : ids[row.Entry.Path], row.Line) });
    }

    /// <summary>
    /// Each line is "speaker/name", with no extension, under the folder wav beside the list's folder. A first frame, an end frame
    /// and an id may follow.
    /// </summary>
    public static IEnumerable<Entry> ReadFileIds(string list)
    {
        string[] roots = [Path.Combine("..", "wav"), "wav", "", ".."];
        List<(string Root, string Extension)> places =
            [.. roots.SelectMany(root => SphinxExtensions, (root, extension) => (root, extension))];
        List<(TextLine Line, Entry Entry)> rows = [.. TextFile.Lines(list).Select(line => (line, ControlEntry(line)))];
        static string At(Entry entry, (string Root, string Extension) place) =>
            Path.Combine(place.Root, entry.Path + place.Extension);
        PathResolver resolver = PathResolver.Beside(list, rows.SelectMany(row => places, (row, place) => At(row.Entry, place)));
        string[] files = new string[rows.Count];
        for (int i = 0; i < files.Length; i++)
        {
            int found = Math.Max(0, places.FindIndex(place => resolver.Find(At(rows[i].Entry, place)) is not null));
            files[i] = Path.GetFullPath(resolver.Resolve(At(rows[i].Entry, places[found])));

            // The next file is most likely in the same place.
            (places[0], places[found]) = (places[found], places[0]);
        }

        return Manifest.WithIds(
            rows.Select((row, i) => (row.Line, row.Entry with { Path = files[i] })), UtteranceIds.ByFile(files));
    }

    private static Entry ControlEntry(TextLine line)
    {
        const double FramesPerSecond = 100;
        Entry entry = line.Fields() is [string file, string first, string end, .. { Length: <= 1 } id]
            && TextFile.Count(first) is { } from && (end == "-1" || TextFile.Count(end) is not null)
            ? new(id.FirstOrDefault(""), file)
            {
                Stretch = Stretch.Between(from / FramesPerSecond, TextFile.Count(end) / FramesPerSecond, line),
            }
            : new("", line.Text);
        return entry with { Speaker = entry.Path.Split('/', '\\') is [.., string name, _] ? UtteranceIds.FromText(name) : null };
    }

    private static Entry ScriptEntry(TextLine line, PathResolver resolver)
    {
        if (resolver.Find(line.Text) is { } whole)
        {
            return new("", whole);
        }

        if (line.Text.Split('=', 2) is not [string name, string rest])
        {
            // A script for HCopy names each source and then its target.
            return new("", (line.Fields() is [string source, _] ? resolver.Find(source) : null) ?? resolver.Resolve(line.Text));
        }

        string id = UtteranceIds.FromPath(name);
        if (!rest.EndsWith(']') || rest.LastIndexOf('[') is not (> 0 and int open))
        {
            return new(id, resolver.Resolve(rest));
        }

        string path = resolver.Resolve(rest[..open]), range = rest[(open + 1)..^1].Replace(',', ':');
        return new(id, path) { Source = new FeatureSource(path, () => FeatureFile.Part(FeatureFile.Read(path), range, line)) };
    }
}
