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
        PathResolver resolver = PathResolver.Beside(script);
        List<(TextLine Line, Entry Entry)> rows = [.. TextFile.Lines(script).Select(line => (line, ScriptEntry(line, resolver)))];
        Dictionary<string, string> ids =
            UtteranceIds.ByFile(rows.Where(row => row.Entry.Id.Length == 0).Select(row => row.Entry.Path));
        IdRegister register = new();
        return rows.Select(
            row => row.Entry with { Id = register.Add(row.Entry.Id.Length > 0 ? row.Entry.Id : ids[row.Entry.Path], row.Line) });
    }

    /// <summary>Each line is "speaker/name", with no extension, under the folder wav beside the list's folder.</summary>
    public static IEnumerable<Entry> ReadFileIds(string list)
    {
        PathResolver resolver = PathResolver.Beside(list);
        string[] roots = [Path.Combine("..", "wav"), "wav", "", ".."];
        List<(string Root, string Extension)> places =
            [.. roots.SelectMany(root => SphinxExtensions, (root, extension) => (root, extension))];
        List<TextLine> lines = [.. TextFile.Lines(list)];
        string[] files = new string[lines.Count];
        for (int i = 0; i < files.Length; i++)
        {
            string At((string Root, string Extension) place) => Path.Combine(place.Root, lines[i].Text + place.Extension);
            int found = Math.Max(0, places.FindIndex(place => resolver.Find(At(place)) is not null));
            files[i] = Path.GetFullPath(resolver.Resolve(At(places[found])));

            // The next file is most likely in the same place.
            (places[0], places[found]) = (places[found], places[0]);
        }

        IdRegister register = new();
        Dictionary<string, string> ids = UtteranceIds.ByFile(files);
        return files.Select((file, i) => new Entry(register.Add(ids[file], lines[i]), file)
        {
            Speaker = lines[i].Text.Split('/', '\\') is [.., string speaker, _] ? UtteranceIds.FromText(speaker) : null,
        });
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
